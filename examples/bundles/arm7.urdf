<?xml version="1.0"?>
<!-- Seven revolute joints that roll and bend in turn, with a slim gripper. At zero angles the arm points straight up. -->
<robot name="arm7">
  <link name="base">
    <collision>
      <origin xyz="0 0 0.1" />
      <geometry><cylinder radius="0.07" length="0.2" /></geometry>
    </collision>
  </link>
  <link name="turret">
    <collision>
      <origin xyz="0 0 0.12" />
      <geometry><sphere radius="0.07" /></geometry>
    </collision>
  </link>
  <link name="shoulder">
    <collision>
      <origin xyz="0 0 0.1" />
      <geometry><cylinder radius="0.055" length="0.16" /></geometry>
    </collision>
  </link>
  <link name="upper_arm">
    <collision>
      <origin xyz="0 0 0.1" />
      <geometry><cylinder radius="0.05" length="0.2" /></geometry>
    </collision>
  </link>
  <link name="elbow">
    <collision>
      <origin xyz="0 0 0.1" />
      <geometry><cylinder radius="0.045" length="0.18" /></geometry>
    </collision>
  </link>
  <link name="forearm">
    <collision>
      <origin xyz="0 0 0.09" />
      <geometry><cylinder radius="0.04" length="0.16" /></geometry>
    </collision>
  </link>
  <link name="wrist">
    <collision>
      <origin xyz="0 0 0.03" />
      <geometry><sphere radius="0.045" /></geometry>
    </collision>
  </link>
  <link name="gripper">
    <collision>
      <origin xyz="0 0 0.05" />
      <geometry><box size="0.04 0.08 0.1" /></geometry>
    </collision>
  </link>
  <link name="tool" />

  <joint name="turn" type="revolute">
    <parent link="base" />
    <child link="turret" />
    <origin xyz="0 0 0.2" />
    <axis xyz="0 0 1" />
    <limit lower="-2.6" upper="2.6" velocity="2" effort="100" />
  </joint>
  <joint name="lift" type="revolute">
    <parent link="turret" />
    <child link="shoulder" />
    <origin xyz="0 0 0.12" />
    <axis xyz="0 1 0" />
    <limit lower="-1.6" upper="1.6" velocity="2" effort="100" />
  </joint>
  <joint name="upper_roll" type="revolute">
    <parent link="shoulder" />
    <child link="upper_arm" />
    <origin xyz="0 0 0.2" />
    <axis xyz="0 0 1" />
    <limit lower="-2.6" upper="2.6" velocity="2.5" effort="100" />
  </joint>
  <joint name="bend" type="revolute">
    <parent link="upper_arm" />
    <child link="elbow" />
    <origin xyz="0 0 0.2" />
    <axis xyz="0 1 0" />
    <limit lower="0" upper="2.4" velocity="2.5" effort="100" />
  </joint>
  <joint name="lower_roll" type="revolute">
    <parent link="elbow" />
    <child link="forearm" />
    <origin xyz="0 0 0.2" />
    <axis xyz="0 0 1" />
    <limit lower="-2.6" upper="2.6" velocity="3" effort="100" />
  </joint>
  <joint name="tilt" type="revolute">
    <parent link="forearm" />
    <child link="wrist" />
    <origin xyz="0 0 0.18" />
    <axis xyz="0 1 0" />
    <limit lower="-1.8" upper="1.8" velocity="3" effort="100" />
  </joint>
  <joint name="spin" type="revolute">
    <parent link="wrist" />
    <child link="gripper" />
    <origin xyz="0 0 0.07" />
    <axis xyz="0 0 1" />
    <limit lower="-2.6" upper="2.6" velocity="3" effort="100" />
  </joint>
  <joint name="tip" type="fixed">
    <parent link="gripper" />
    <child link="tool" />
    <origin xyz="0 0 0.1" />
  </joint>
</robot>
