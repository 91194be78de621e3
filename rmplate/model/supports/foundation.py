"""Soil under the plate."""

from dataclasses import KW_ONLY, dataclass

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Path, Value
from rmplate.model.supports.base import Support
from rmplate.model.terms import AreaSprings


@dataclass(frozen=True)
class Foundation(Support):
    """Soil, which presses with modulus (w - settlement) - shear lap w.

    Args:
        modulus: Pressure per deflection: a number, a function of x with shape (3, n), or scalar
            UFL.
        on: A region's name or number, a marker function of x, a list of those, or the corners of
            a patch. Left out, the whole plate.
        settlement: A prescribed deflection of the soil's base, a length. It may vary like
            `modulus`.
        shear: The stiffness of Pasternak's shear layer, a force per length. It ends where the
            foundation does. Left out, the soil is Winkler's.
        tension: False if the soil cannot pull, so that the plate may lift off it.
        name: Labels the reaction.

    Example:
        >>> support = rm.Foundation(30e6)
        >>> support = rm.Foundation(lambda x: 30e6 + 2e6 * x[0], tension=False)
    """

    modulus: Value
    on: Selector | Path = None
    _: KW_ONLY
    settlement: Value = 0.0
    shear: float = 0.0
    tension: bool = True

    def __post_init__(self) -> None:
        fields.text("name", self.name)
        name = "The foundation's modulus"
        fields.settle(
            self,
            modulus=fields.value(name, self.modulus, checks.positive, "modulus"),
            on=fields.selector_or_path(self.on, 3),
            settlement=fields.value("The settlement", self.settlement, argument="settlement"),
            shear=checks.not_negative("shear", self.shear),
            tension=fields.flag("tension", self.tension),
        )
        if self.shear and not self.tension:
            raise PlateError(
                "A foundation with a shear layer cannot take tension=False: the layer would go on "
                "deforming where the plate has lifted. Leave out one of the two.",
                code="not-supported",
                argument="tension",
            )

    def _term(self) -> AreaSprings:
        return AreaSprings(self.on, self.modulus, self.settlement, self.shear, self.tension)
