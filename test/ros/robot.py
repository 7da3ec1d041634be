"""A lagging differential robot on ROS 1, which keeps the simulated time.

Usage: robot.py API_PORT TOPIC_PORT plain|stamped. For each line of standard input, which may hold an order, it takes
one step and prints a line of JSON. While it is driven, a step waits for the node's command, so a busy machine changes
nothing.
"""

import json
import math
import queue
import sys

import rospy
import tf2_ros
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, TransformStamped, Vector3
from geometry_msgs.msg import Twist, TwistStamped
from map_msgs.msg import OccupancyGridUpdate
from nav_msgs.msg import MapMetaData, OccupancyGrid, Odometry, Path
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty, Header, String

PERIOD, LAG = 0.05, 0.12
ODOM = (3.0, -2.0, 0.7)  # The odom frame's pose in the map.


def about_z(yaw):
    return Quaternion(0, 0, math.sin(yaw / 2), math.cos(yaw / 2))


def pose_of(x, y, yaw):
    return Pose(Point(x, y, 0), about_z(yaw))


def transform_of(header, child, x, y, yaw):
    return TransformStamped(header, child, Transform(Vector3(x, y, 0), about_z(yaw)))


def in_odom(x, y, yaw):
    dx, dy, cos, sin = x - ODOM[0], y - ODOM[1], math.cos(ODOM[2]), math.sin(ODOM[2])
    return cos * dx + sin * dy, cos * dy - sin * dx, yaw - ODOM[2]


class Robot:
    def __init__(self, is_stamped):
        self.steps, self.pose, self.velocity, self.command = 200, [1, 1, 0.5], [0, 0], [0, 0]
        self.has_odometry, self.heard = True, {}
        self.commands = queue.Queue()
        types = {"map_updates": OccupancyGridUpdate, "odom": Odometry, "scan": LaserScan, "clock": Clock}
        types.update({"move_base_simple/goal": PoseStamped, "thetaflow/cancel": Empty})
        self.out = {name: rospy.Publisher(name, kind, queue_size=100) for name, kind in types.items()}
        self.out["map"] = rospy.Publisher("map", OccupancyGrid, queue_size=1, latch=True)
        self.tf, self.static_tf = tf2_ros.TransformBroadcaster(), tf2_ros.StaticTransformBroadcaster()
        if is_stamped:
            rospy.Subscriber("cmd_vel", TwistStamped, lambda sent: self.commands.put(sent.twist), tcp_nodelay=True)
        else:
            rospy.Subscriber("cmd_vel", Twist, self.commands.put, tcp_nodelay=True)
        rospy.Subscriber("thetaflow/progress", String, lambda word: self.heard.update(progress=word.data))
        rospy.Subscriber("thetaflow/path", Path, self.take_path)

        # Two rooms of 4 m by 4 m, with no door yet.
        info = MapMetaData(resolution=0.1, width=80, height=40, origin=pose_of(0, 0, 0))
        self.out["map"].publish(self.header("map"), info, [100 * (cell % 80 == 40) for cell in range(3200)])
        self.static_tf.sendTransform(transform_of(self.header("base_link"), "laser", 0.1, 0, 0))

    def header(self, frame):
        return Header(stamp=rospy.Time(nsecs=self.steps * round(1e9 * PERIOD)), frame_id=frame)

    def take_path(self, path):
        if path.poses:
            self.heard.update(pathEnd=[path.poses[-1].pose.position.x, path.poses[-1].pose.position.y])

    def obey(self, order, *numbers):
        if order == "goal":
            self.out["move_base_simple/goal"].publish(self.header("map"), pose_of(*map(float, numbers)))
        elif order == "open":
            self.out["map_updates"].publish(self.header("map"), 40, 25, 1, 10, [0] * 10)
        elif order == "cancel":
            self.out["thetaflow/cancel"].publish()
        else:
            self.has_odometry = {"cut": False, "restore": True}[order]

    def publish(self):
        if self.has_odometry:
            odometry = Odometry(header=self.header("odom"), child_frame_id="base_link")
            odometry.pose.pose = pose_of(*in_odom(*self.pose))
            odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.velocity
            self.out["odom"].publish(odometry)
        if self.steps % 4 == 0:
            self.tf.sendTransform(transform_of(self.header("map"), "odom", *ODOM))
            self.out["scan"].publish(header=self.header("laser"), angle_increment=0.1, range_max=3, ranges=[math.inf])
        self.out["clock"].publish(self.header("").stamp)

    def step(self):
        self.publish()
        try:
            # After any command but a stop, another is sure to come.
            twist = self.commands.get(timeout=None if any(self.command) else PERIOD)
            while not self.commands.empty():
                twist = self.commands.get()
            self.command = [twist.linear.x, twist.angular.z]
        except queue.Empty:
            pass
        self.velocity = [v + (u - v) * PERIOD / (PERIOD + LAG) for u, v in zip(self.command, self.velocity)]
        (x, y, yaw), (v, w) = self.pose, self.velocity
        self.pose = [x + PERIOD * v * math.cos(yaw), y + PERIOD * v * math.sin(yaw), yaw + PERIOD * w]
        self.steps += 1

    def report(self):
        joined = all(publisher.get_num_connections() > 0 for publisher in self.out.values())
        state = {"time": self.steps * PERIOD, "pose": self.pose, "command": self.command, "joined": joined}
        print(json.dumps({**state, "hasOdometry": self.has_odometry, **self.heard}), flush=True)


api_port, topic_port = map(int, sys.argv[1:3])
rospy.init_node("robot", disable_rosout=True, disable_signals=True, xmlrpc_port=api_port, tcpros_port=topic_port)
rospy.set_param("/use_sim_time", True)
robot = Robot(sys.argv[3] == "stamped")
for line in sys.stdin:
    if line.strip():
        robot.obey(*line.split())
    robot.step()
    robot.report()
