"""Starts thetaflow in place of Nav2's navigation_launch.py. Copy it, with thetaflow.yaml, and run:

    ros2 launch thetaflow.launch.py executable:=$PWD/node_modules/.bin/thetaflow
"""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description():
    defaults = {
        "executable": "thetaflow",
        "namespace": "",
        "params_file": str(Path(__file__).with_name("thetaflow.yaml")),
        "use_sim_time": "false",
    }
    node = Node(
        executable=LaunchConfiguration("executable"),
        arguments=["ros"],
        name="thetaflow",
        namespace=LaunchConfiguration("namespace"),
        parameters=[LaunchConfiguration("params_file"), {"use_sim_time": LaunchConfiguration("use_sim_time")}],
        remappings=[
            # Nav2 keeps TF inside a robot's namespace.
            ("/tf", "tf"),
            ("/tf_static", "tf_static"),
            # nav2_simple_commander and RViz's panel ask these two whether navigation is up. Take a line out if that
            # node of Nav2's is running too.
            ("~/get_state", "bt_navigator/get_state"),
            ("~/is_active", "lifecycle_manager_navigation/is_active"),
        ],
        output="screen",
    )
    arguments = [DeclareLaunchArgument(name, default_value=value) for name, value in defaults.items()]
    return LaunchDescription([*arguments, node])
