# Parameters for `thetaflow ros`. Every flag is one, with underscores for its hyphens: see `thetaflow ros --help`.
thetaflow:
  ros__parameters:
    bundle: cart # or the path of your own
    radius: 0.22
    # footprint: "[[0.4, 0.25], [0.4, -0.25], [-0.2, -0.25], [-0.2, 0.25]]" # in place of radius
    speed: 0.5
    margin: 0.05 # It must cover the error of your localiser.
    scan_topic: [scan]
    # keepout_topic: keepout_filter_mask
    # command_topic: cmd_vel_nav
    # unknown: free
