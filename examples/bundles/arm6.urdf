<?xml version="1.0"?>
<!-- Six revolute joints, with a reach of 0.85 m. At zero angles the arm lies along -x, and every link's frame is
     parallel to the base's. The tool's z axis points out of the flange. -->
<robot name="arm6">
  <link name="base" />
  <link name="shoulder" />
  <link name="upper_arm">
    <collision>
      <origin xyz="-0.2125 0 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
    <collision>
      <origin xyz="-0.425 0 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
  </link>
  <link name="forearm">
    <collision>
      <origin xyz="-0.129426 0 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
    <collision>
      <origin xyz="-0.258852 0 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
    <collision>
      <origin xyz="-0.3922 0 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
  </link>
  <link name="wrist_1">
    <collision>
      <origin xyz="0 -0.1333 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
  </link>
  <link name="wrist_2">
    <collision>
      <origin xyz="0 0 -0.0997" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
  </link>
  <link name="wrist_3">
    <collision>
      <origin xyz="0 -0.0996 0" />
      <geometry><sphere radius="0.06" /></geometry>
    </collision>
  </link>
  <link name="tool" />

  <joint name="shoulder_joint" type="revolute">
    <parent link="base" />
    <child link="shoulder" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.14" upper="3.14" velocity="3.14" effort="100" />
  </joint>
  <joint name="upper_arm_joint" type="revolute">
    <parent link="shoulder" />
    <child link="upper_arm" />
    <origin xyz="0 0 0.1625" />
    <axis xyz="0 -1 0" />
    <limit lower="-2.6" upper="-0.2" velocity="3.14" effort="100" />
  </joint>
  <joint name="forearm_joint" type="revolute">
    <parent link="upper_arm" />
    <child link="forearm" />
    <origin xyz="-0.425 0 0" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.2" upper="2.6" velocity="3.14" effort="100" />
  </joint>
  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm" />
    <child link="wrist_1" />
    <origin xyz="-0.3922 0 0" />
    <axis xyz="0 -1 0" />
    <limit lower="-3.14" upper="3.14" velocity="3.14" effort="100" />
  </joint>
  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1" />
    <child link="wrist_2" />
    <origin xyz="0 -0.1333 0" />
    <axis xyz="0 0 -1" />
    <limit lower="-3.14" upper="3.14" velocity="3.14" effort="100" />
  </joint>
  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2" />
    <child link="wrist_3" />
    <origin xyz="0 0 -0.0997" />
    <axis xyz="0 -1 0" />
    <limit lower="-3.14" upper="3.14" velocity="3.14" effort="100" />
  </joint>
  <joint name="flange" type="fixed">
    <parent link="wrist_3" />
    <child link="tool" />
    <origin xyz="0 -0.0996 0" rpy="1.5707963267948966 0 0" />
  </joint>
</robot>
