"""Which markets exist under given fundamentals, and which nodes share a numeraire."""

from dataclasses import dataclass

import numpy as np

from entrepot._arrays import Index, Mask
from entrepot.errors import StudyError
from entrepot.modeling.regions import blocs, reachable
from entrepot.models.internal_geography.economy.geography import Geography
from entrepot.models.internal_geography.economy.observed import EQUIPMENT, LABOR, SERVICES
from entrepot.models.internal_geography.economy.primitives import EXPORT, IMPORT, Fundamentals
from entrepot.models.internal_geography.spec.parameters import AREAS, SKILLS, TRADED, Parameters


@dataclass(frozen=True)
class Structure:
    staffed: Mask  # [skill, area, city]
    made: Mask  # [traded sector, node]
    offered: Mask  # [traded sector, node], where somebody can deliver it
    bloc: Index  # [node]; no money passes between blocs
    anchor: Mask  # [node], those whose labour income is their bloc's numeraire


def structure(geo: Geography, p: Parameters, f: Fundamentals) -> Structure:
    """Raises StudyError where closed links leave no equilibrium."""
    nodes = (*geo.cities, geo.world)
    staffed, made = np.isfinite(f.amenity), np.isfinite(f.productivity[:SERVICES])
    producing = np.vstack([made, f.consumption[SERVICES] > 0])
    used = (f.consumption + (f.input_share[:LABOR] * producing).sum(1))[:SERVICES] > 0
    used[EQUIPMENT, :-1] |= ((f.skilled_weight < np.inf) & (f.equipped_weight > -np.inf)).any(0)

    paid = np.zeros((len(nodes), len(nodes)), dtype=bool)  # [receiver, payer]
    offered = np.zeros_like(made)
    inland, abroad = np.isfinite(f.trade.route), np.isfinite(f.trade.abroad())
    for s, sector in enumerate(TRADED):
        links = np.pad(inland[s % len(inland)], (0, 1), constant_values=True)
        links[:-1, -1], links[-1, :-1] = abroad[EXPORT, s], abroad[IMPORT, s]
        links &= made[s, :, None]
        offered[s] = links.any(0)
        links &= used[s]
        for node in np.flatnonzero(used[s] & ~offered[s]):
            raise StudyError(f"closed links leave {nodes[node]} with no supplier of {sector}.")
        for node in np.flatnonzero(made[s] & ~links.any(1)):
            raise StudyError(f"closed links leave {nodes[node]} with no buyer for its {sector}.")
        paid |= links

    commutes = _commutes(geo, f, staffed)
    if p.remittances:
        paid[:-1, :-1] |= commutes
    bloc = _blocs(paid, nodes)
    for number in np.flatnonzero(
        np.abs(np.bincount(bloc, f.surplus)) > 1e-9 * abs(f.surplus).sum()
    ):
        raise StudyError(
            f"closed links cut {nodes[int((bloc == number).argmax())]} off, so it cannot keep its "
            "trade surplus. Use `surpluses: removed`."
        )
    anchor = bloc != bloc[-1]
    anchor[-1] = True
    return Structure(staffed, made, offered, bloc, anchor)


def _commutes(geo: Geography, f: Fundamentals, staffed: Mask) -> Mask:
    """[home city, city] Whether anyone born in the one works in the other."""
    between = np.zeros((geo.size, geo.size), dtype=bool)
    for e, skill in enumerate(SKILLS):
        moves, reached = np.isfinite(f.migration.move[e]), np.zeros_like(staffed[e])
        for a, area in enumerate(AREAS):
            jobs, born = np.isfinite(f.migration.switch[e, a]) & staffed[e], f.born[e, a] > 0
            taken = moves & born[:, None] & jobs.any(0)
            for city in np.flatnonzero(born & ~taken.any(1)):
                raise StudyError(
                    f"closed links leave the {skill} workers born in {area} {geo.cities[city]} "
                    "with nowhere to work."
                )
            reached |= jobs & taken.any(0)
            between |= taken
        for a, city in np.argwhere(staffed[e] & ~reached):
            raise StudyError(
                f"closed links leave {AREAS[a]} {geo.cities[city]} with no {skill} workers."
            )
    return between


def _blocs(paid: Mask, nodes: tuple[str, ...]) -> Index:
    reached = reachable(paid)
    for first, other in np.argwhere(reached != reached.T):
        raise StudyError(
            f"closed links let money pass only one way between {nodes[first]} and "
            f"{nodes[other]}, so trade cannot balance. Close both directions, or neither."
        )
    return blocs(reached)
