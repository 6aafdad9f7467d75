"""A result's tables in the symbols of the book."""

import numpy as np

from ..equations import Branch
from ..powerflow.result import PowerFlow
from ..solving.solution import Solution


def branches_of(result: Solution | PowerFlow) -> Branch:
    """The branches of a solution or a power flow, ready for the functions of ``equations``.

    ``R``, ``X``, ``p``, ``q``, ``po``, ``qo``, ``vs``, ``vr``, ``Vs``, ``Vr`` and ``theta`` are arrays in the
    order of ``result.branches``, per unit and in radians. The sending end lies behind any tap.
    """
    flows, v = result.branches, result.buses["vm_pu"]
    R, X, tap = result.network.branches.loc[flows.index, ["r_pu", "x_pu", "tap"]].to_numpy().T
    p, q, po, qo = flows[["p_mw", "q_mvar", "loss_mw", "loss_mvar"]].to_numpy().T / result.network.base_mva
    vs, vr = v[flows["from_bus"]].to_numpy() / tap, v[flows["to_bus"]].to_numpy()
    theta = np.radians(flows["angle_deg"].to_numpy())
    return Branch(R=R, X=X, p=p, q=q, po=po, qo=qo, vs=vs, vr=vr, Vs=vs**2, Vr=vr**2, theta=theta)
