"""A robot on ROS 2 in real time: a lagging base, a noisy laser, a localiser that jumps, people and a growing map."""

import array
import math
import time

import numpy as np
import rclpy
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, TwistStamped, Vector3
from nav_msgs.msg import MapMetaData, OccupancyGrid, Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

import warehouse

NAMESPACE = "robot1"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
RADIUS, LAG, WATCHDOG = 0.22, 0.1, 0.5
RAYS, RANGE, NOISE = 720, 10.0, 0.02
# Every so many seconds, the localiser's error is drawn anew from within these metres and radians.
JUMP_PERIOD, JUMP = 2.0, np.array([0.05, 0.05, 0.02])
# People cross the robot's aisle at these x, with no regard for it, timed to meet it if it keeps its speed.
CROSSINGS, WALKING, BODY, LEG = (10.0, 20.0, 30.0), 1.0, 0.25, 0.06


def about_z(yaw):
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def pose_of(x, y, yaw):
    return Pose(position=Point(x=float(x), y=float(y)), orientation=about_z(yaw))


def tf_of(header, child, x, y, yaw):
    transform = Transform(translation=Vector3(x=float(x), y=float(y)), rotation=about_z(yaw))
    return TFMessage(transforms=[TransformStamped(header=header, child_frame_id=child, transform=transform)])


class Robot(Node):
    """It keeps its true pose, its least gaps and the time between commands in `shared`."""

    def __init__(self, size, seed, shared):
        super().__init__("base", namespace=NAMESPACE)
        self.shared, self.random = shared, np.random.default_rng(seed)
        self.boxes = np.vstack([warehouse.shelves_of(size), warehouse.PALLETS])
        self.pose, self.velocity, self.command, self.error = np.zeros(3), np.zeros(2), np.zeros(2), np.zeros(3)
        self.now, self.commanded_at, self.walkers = time.time(), 0.0, {}
        self.odometry = self.create_publisher(Odometry, "odom", 10)
        self.scans = self.create_publisher(LaserScan, "scan", qos_profile_sensor_data)
        self.tf = self.create_publisher(TFMessage, "tf", 100)
        mount = tf_of(self.header("base_link"), "laser", 0, 0, 0)
        self.create_publisher(TFMessage, "tf_static", LATCHED).publish(mount)
        self.create_subscription(TwistStamped, "cmd_vel", self.obey, 100)
        self.create_timer(0.02, self.move)
        self.create_timer(0.1, self.scan)
        self.create_timer(JUMP_PERIOD, self.jump)

    def header(self, frame, ahead=0.0):
        return Header(stamp=rclpy.time.Time(seconds=self.now + ahead).to_msg(), frame_id=frame)

    def obey(self, message):
        sent = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
        # After a stop the node may fall silent.
        if self.command.any():
            self.shared.gaps[self.shared.commands.value] = sent - self.commanded_at
            self.shared.commands.value += 1
        self.command, self.commanded_at = np.array([message.twist.linear.x, message.twist.angular.z]), sent

    def people(self):
        return [np.array([x, y + heading * WALKING * (self.now - at)]) for x, (y, heading, at) in self.walkers.items()]

    def move(self):
        step, self.now = time.time() - self.now, time.time()
        wanted = self.command * (self.now - self.commanded_at < WATCHDOG)
        self.velocity += (wanted - self.velocity) * (1 - math.exp(-step / LAG))
        (speed, turn), (x, y, yaw) = self.velocity, self.pose
        self.pose += step * np.array([speed * math.cos(yaw), speed * math.sin(yaw), turn])
        for crossing in CROSSINGS:
            if crossing not in self.walkers and 0 < crossing - x < 4 * speed:
                self.walkers[crossing] = (y, self.random.choice([-1, 1]), self.now + (crossing - x) / speed)
        self.record()
        odometry = Odometry(header=self.header("odom"), child_frame_id="base_link")
        odometry.pose.pose = pose_of(*self.pose)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.velocity + self.random.normal(0, 0.005, 2)
        self.odometry.publish(odometry)
        self.tf.publish(tf_of(self.header("odom"), "base_link", *self.pose))

    def record(self):
        shared, place = self.shared, self.pose[:2]
        shared.pose[:], shared.walkers.value = self.pose, len(self.walkers)
        shared.to_wall.value = min(shared.to_wall.value, warehouse.distances_to(self.boxes, place).min() - RADIUS)
        for person in self.people():
            shared.to_person.value = min(shared.to_person.value, math.dist(person, place) - RADIUS - BODY)

    def jump(self):
        """The heading's error is a turn about the robot."""
        *shift, turn = JUMP * self.random.uniform(-1, 1, 3)
        place = complex(*self.pose[:2])
        origin = place + complex(*shift) - place * np.exp(1j * turn)
        self.error = (origin.real, origin.imag, turn)

    def scan(self):
        place, angles = self.pose[:2], np.linspace(-math.pi, math.pi, RAYS, endpoint=False)
        stride = 0.15 * math.sin(2 * math.pi * self.now)
        legs = [(x + side * 0.1, y + side * stride, LEG) for x, y in self.people() for side in (-1, 1)]
        near = self.boxes[warehouse.distances_to(self.boxes, place) < RANGE]
        ranges = warehouse.ranges_from(place, self.pose[2] + angles, near, legs) + self.random.normal(0, NOISE, RAYS)
        sweep = {"angle_min": -math.pi, "angle_increment": 2 * math.pi / RAYS, "range_min": 0.1, "range_max": RANGE}
        self.scans.publish(LaserScan(header=self.header("laser"), ranges=array.array("f", ranges), **sweep))
        # As AMCL does, it dates its transform ahead.
        self.tf.publish(tf_of(self.header("map", ahead=0.3), "odom", *self.error))


class Slam(Node):
    """Sends a map that ends 14 m east of the farthest that the robot has been, every 2 s while it is mapping."""

    def __init__(self, size, _seed, shared):
        super().__init__("slam", namespace=NAMESPACE)
        self.shared, self.cells, self.corner, self.east = shared, warehouse.cells_of(size), warehouse.corner_of(size), 0
        self.maps = self.create_publisher(OccupancyGrid, "map", LATCHED)
        self.send()
        self.create_timer(2.0, lambda: shared.is_mapping.value and self.send())

    def send(self):
        self.east = max(self.east, round(self.shared.pose[0]) + 14)
        cells = self.cells[:, : round((self.east - self.corner[0]) / warehouse.RESOLUTION)]
        height, width = cells.shape
        info = MapMetaData(resolution=warehouse.RESOLUTION, width=width, height=height, origin=pose_of(*self.corner, 0))
        data = array.array("b", cells.tobytes())
        self.maps.publish(OccupancyGrid(header=Header(frame_id="map"), info=info, data=data))
        self.shared.maps.value += 1


def run(kind, *arguments):
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    rclpy.spin(kind(*arguments))
