"""Launches the node on real ROS 2 beside a simulated robot, and drives it with nav2_simple_commander.

It needs ROS 2 with nav2_simple_commander, rclnodejs, a build, and a network that has only loopback:

    unshare -rn sh -c 'ip link set lo up multicast on && npm run test:ros2'
"""

import argparse
import math
import multiprocessing
import os
import signal
import socket
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import rclpy
from geometry_msgs.msg import PoseStamped
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from nav2_simple_commander.robot_navigator import BasicNavigator
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Header

from robot import NAMESPACE, Robot, Slam, pose_of, run

ROOT = Path(__file__).parents[3]
PARAMETERS = "thetaflow: {ros__parameters: {speed: 1.0, margin: 0.1, scan_topic: [scan]}}"
# The node takes in its first map, and V8 compiles, before the idle load is measured.
SETTLING_SECONDS, IDLE_SECONDS, LONGEST_GOAL = 30, 30, 90


def launch(executable, params_file):
    arguments = {"executable": executable, "params_file": params_file, "namespace": NAMESPACE}
    source = PythonLaunchDescriptionSource(str(ROOT / "examples/ros/thetaflow.launch.py"))
    service = LaunchService(noninteractive=True)
    inclusion = IncludeLaunchDescription(source, launch_arguments=arguments.items())
    service.include_launch_description(LaunchDescription([inclusion]))
    service.run()


def shared_figures():
    numbers = {"to_wall": math.inf, "to_person": math.inf}
    return SimpleNamespace(
        pose=multiprocessing.RawArray("d", 3),
        gaps=multiprocessing.RawArray("d", 100_000),
        **{name: multiprocessing.RawValue("d", value) for name, value in numbers.items()},
        **{name: multiprocessing.RawValue("i") for name in ("commands", "maps", "walkers", "is_mapping")},
    )


def load_of(processes, work):
    """The share of a core that some processes take while `work` runs."""
    used = lambda: sum(sum(process.cpu_times()[:2]) for process in processes)
    before, began = used(), time.time()
    result = work()
    return (used() - before) / (time.time() - began), result


def stamped(x, y, yaw=0.0):
    return PoseStamped(header=Header(frame_id="map"), pose=pose_of(x, y, yaw))


def drive(navigator, shared):
    """Returns whether every goal ended as it should. Each faces east."""

    def wait(seconds):
        deadline = time.time() + seconds
        while not navigator.isTaskComplete() and time.time() < deadline:
            pass

    def ends(name, expected, goal=None):
        began = time.time()
        wait(LONGEST_GOAL)
        result, (x, y, yaw) = navigator.getResult().name, shared.pose
        miss = f", {math.dist((x, y), goal):.3f} m and {abs(math.remainder(yaw, math.tau)):.3f} rad off" if goal else ""
        print(f"{name}: {result} after {time.time() - began:.1f} s{miss}", flush=True)
        return result == expected

    navigator.goToPose(stamped(13, 0))
    outcomes = [ends("navigate_to_pose", "SUCCEEDED", (13, 0))]
    navigator.goThroughPoses([stamped(18, 0), stamped(20, 3), stamped(26, 4)])
    outcomes.append(ends("navigate_through_poses", "SUCCEEDED", (26, 4)))
    # Nav2's behaviour tree sends a path anew each second, with poses as close as its planner's cells.
    path = PathMessage(header=Header(frame_id="map"), poses=[stamped(x, 4) for x in np.linspace(26, 36, 1001)])
    for _ in range(5):
        navigator.followPath(path)
        wait(1)
    outcomes.append(ends("follow_path, after being sent 5 times", "SUCCEEDED", (36, 4)))
    navigator.clearAllCostmaps()
    navigator.goToPose(stamped(-40, 40))
    wait(8)
    print(f"A far goal had {navigator.getFeedback().distance_remaining:.0f} m to go")
    navigator.cancelTask()
    outcomes.append(ends("cancelling it", "CANCELED"))
    time.sleep(2)
    return all(outcomes)


def measure(launcher, shared):
    rclpy.init()
    navigator = BasicNavigator(namespace=NAMESPACE)
    navigator.waitUntilNav2Active(localizer="bt_navigator")
    processes = psutil.Process(launcher.pid).children(recursive=True)
    time.sleep(SETTLING_SECONDS)
    print(f"Idle: {100 * load_of(processes, lambda: time.sleep(IDLE_SECONDS))[0]:.1f} % of a core", flush=True)
    shared.is_mapping.value = True
    load, has_arrived = load_of(processes, lambda: drive(navigator, shared))
    megabytes = " + ".join(f"{process.memory_info().rss / 1e6:.0f}" for process in processes)
    median, high, worst = 1000 * np.percentile(shared.gaps[: shared.commands.value], [50, 99, 100])
    print(f"Driving: {100 * load:.0f} % of a core, {megabytes} MB")
    print(f"There were {shared.commands.value} commands, {shared.maps.value} maps and {shared.walkers.value} people")
    print(f"Between commands: median {median:.0f} ms, 99th percentile {high:.0f}, worst {worst:.0f}")
    print(f"Least gaps: {shared.to_wall.value:.2f} m to a shelf or pallet, {shared.to_person.value:.2f} m to a person")
    return has_arrived and min(shared.to_wall.value, shared.to_person.value) > 0


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", type=float, default=100, help="the floor's side in metres, from 100")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--executable", default=str(ROOT / "dist/trainer/cli/main.js"))
    options = parser.parse_args()
    if any(name != "lo" for _, name in socket.if_nameindex() if psutil.net_if_stats()[name].isup):
        parser.error("a real robot could hear these commands, so run it where there is only loopback: see --help")

    shared = shared_figures()
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        print(PARAMETERS, file=file, flush=True)
        launcher = multiprocessing.Process(target=launch, args=(options.executable, file.name))
        launcher.start()
        for kind in (Robot, Slam):
            multiprocessing.Process(target=run, args=(kind, options.size, options.seed, shared), daemon=True).start()
        try:
            return measure(launcher, shared)
        finally:
            os.kill(launcher.pid, signal.SIGINT)
            launcher.join()


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
