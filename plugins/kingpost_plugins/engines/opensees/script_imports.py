"""How every stand-alone script begins."""

IMPORTS = """\
import ctypes
import glob
import importlib.util
import json
import math

# The Linux wheel of OpenSeesPy ships a BLAS that it does not always find.
wheel = importlib.util.find_spec("openseespylinux")
for folder in wheel.submodule_search_locations if wheel else []:
    for library in glob.glob(folder + "/lib/libblas.so.3"):
        ctypes.CDLL(library)

import openseespy.opensees as ops
"""
