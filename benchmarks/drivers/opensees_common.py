"""What every OpenSees model here begins and ends with."""

import openseespy.opensees as ops


def begin(E, nu, thickness):
    """A new model with the shell section 1, and a load pattern that is open for loads."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.section("ElasticMembranePlateSection", 1, E, nu, thickness, 0.0)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)


def analyse(system="UmfPack"):
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(system)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1) != 0:
        raise RuntimeError("OpenSees failed")
    ops.reactions()  # which brings the elements' stresses up to date
