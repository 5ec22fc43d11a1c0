"""The names of the axes that each array of a network can have."""

# Every axis that an array can have, in the order in which a `Network` holds them.
CHANNEL_AXES = {
    "direct": ("drop", "tap", "sample", "antenna", "cell", "user", "user_antenna"),
    "bs_to_ris": ("drop", "tap", "sample", "antenna", "cell", "surface", "element"),
    "ris_to_ue": ("drop", "tap", "sample", "surface", "element", "user", "user_antenna"),
    "cascaded": ("drop", "tap", "sample", "antenna", "cell", "surface", "element", "user", "user_antenna"),
}
VECTOR_AXES = {
    "serving_cell": ("drop", "user"),
    "ris_cell": ("drop", "surface"),
    "surface_sizes": ("surface",),
    "tx_power": ("drop", "cell"),
    "noise_power": ("drop", "user"),
    "demand": ("drop", "user"),
}
AXES = CHANNEL_AXES | VECTOR_AXES
ALL_AXES = CHANNEL_AXES["cascaded"]
PRECODER_AXES = ("sample", "antenna", "user")
UNNAMED = "_"  # An axis of length 1.
# Axes that data sets often have, and whose entries add up, so that they are no samples.
DELAY_AXES = ("tap", "taps", "delay", "delays")
PATH_AXES = ("path", "paths", "ray", "rays", "cluster", "clusters")
# Along these, a length of 1 means the same for all.
SHARED_AXES = ("drop", "sample", "antenna")
# An array has these only where the caller names them. The others are its plain axes.
OPTIONAL_AXES = (*SHARED_AXES, "tap", "user_antenna")
PLAIN_AXES = {name: tuple(axis for axis in axes if axis not in OPTIONAL_AXES) for name, axes in AXES.items()}
# The vectors of real numbers, for which one number may stand. The others hold whole numbers.
ONE_FOR_ALL = ("tx_power", "noise_power", "demand")
