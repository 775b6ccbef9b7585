"""The base of every set of parameters: declared once, checked on construction, and never changed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.binding import Source, bound, holds_formula, is_current, is_formula, keep_source, set_source, source_of
from sim.inputs.bounds import Bounds, PlainNumbers
from sim.inputs.dimensions import FROM_FILE, Side, Unit, side_of
from sim.inputs.file_rows import RowsFromFile
from sim.inputs.formulas.values import Formula, Quantity, Scope
from sim.inputs.quantities import kind_of
from sim.inputs.validation import explain, join_key

D = TypeVar("D", bound="Declared")
T = TypeVar("T")


def _defaults_as_in_a_file(schema: dict[str, Any], cls: type[Declared]) -> None:
    """Pydantic would put a default that was declared in SI into the JSON Schema without its unit."""
    for key, (_, info) in hints.fields_of(cls).items():
        entry = schema["properties"][key]
        if entry.pop("default", None) is not None:
            entry["default"] = _written(info.default, info.rebuild_annotation(), "linear", None)


class Declared(BaseModel):
    """Takes SI floats or texts with units, and raises `InputError` for anything that it cannot use.

    A field may be a plain union, such as `Load | Harmonic | Table`: the value's keys pick the branch.

    One that is given formulas, and has no parameters of its own, waits unchecked until it is put into one that has.
    """

    __slots__ = ("_remembered",)

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        allow_inf_nan=False,
        populate_by_name=True,
        json_schema_extra=_defaults_as_in_a_file,
    )

    def __init__(self, /, **values: Any) -> None:
        if holds_formula(values.values()):
            scope = self._scope_of(values)
            made = postponed(type(self), values) if scope is None else worked_out(type(self), values, scope)
            self.__setstate__(made.__getstate__())
            return
        try:
            self.__pydantic_validator__.validate_python(values, self_instance=self)
        except ValidationError as error:
            raise explain(type(self), error) from None

    # Unmarked, pydantic would build nested tables through __init__, and forget that they came from a file.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def _scope_of(cls, values: Mapping[str, Any]) -> Scope | None:
        """The parameters that these values give to the formulas among them; None if they must come from outside."""
        return None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some values changed. What was left to its default still is, and formulas follow."""
        values, source = as_given(self) | changes, source_of(self)
        if source and source.scope is not None and not has_parameters(self):
            return worked_out(type(self), values, source.scope)
        return type(self)(**values)

    def table(self, side: Side = "linear") -> dict[str, Any]:
        """Every value that is not None, as data for a TOML file."""
        exponent, source = getattr(self, "exponent", None), source_of(self)
        texts = source.given if source else {}
        return {
            key: _written(texts.get(name, getattr(self, name)), info.rebuild_annotation(), side, exponent)
            for key, (name, info) in hints.fields_of(type(self)).items()
            if getattr(self, name) is not None
        }


def has_parameters(declared: Declared) -> bool:
    """Whether it gives its formulas their parameters, as a model does."""
    return type(declared)._scope_of.__func__ is not Declared._scope_of.__func__  # type: ignore[attr-defined]


def as_given(declared: Declared) -> dict[str, Any]:
    """The values from which it can be made again: those that were given, with formulas as their texts."""
    given = declared.model_fields_set
    values = {name: value for name, value in declared.__dict__.items() if name in given}
    return values | source.given if (source := source_of(declared)) else values


def scope_of(declared: Declared) -> Scope:
    """The parameters of a model, for formulas that stand outside it."""
    source = source_of(declared)
    return (source and source.scope) or declared._scope_of(as_given(declared)) or {}


def postponed(cls: type[D], values: dict[str, Any]) -> D:
    """A declaration that is checked only when its parameters are known."""
    declared = cls.model_construct(**values)
    set_source(declared, Source(values, None))
    return declared


def worked_out(cls: type[D], values: Mapping[str, Any], scope: Scope, context: str | None = None) -> D:
    """A checked declaration whose formulas read these parameters."""
    values = dict(values)
    has_formulas = holds_formula(values.values())
    try:
        declared = cls.model_validate(bound(values, scope, in_scope) if has_formulas else values, context=context)
    except ValidationError as error:
        raise explain(cls, error) from None
    if has_formulas:
        keep_source(declared, values, scope)
    return declared


def in_scope(declared: D, scope: Scope) -> D:
    """A declaration as it is with these parameters."""
    source = source_of(declared)
    if source is None or has_parameters(declared) or is_current(source, scope):
        return declared
    return worked_out(type(declared), as_given(declared), scope)


_REMEMBERED = vars(Declared)["_remembered"]


def remembered(function: Callable[[D], T]) -> Callable[[D], T]:
    """Work out a function of a declaration once for each object, unless it holds something that can change.

    The object owns the answer, and a copy remembers nothing. The cases of a study share the objects that their keys
    leave alone, and a cam's shape can take longer to work out than its run.
    """

    @wraps(function)
    def recall(declared: D) -> T:
        try:
            known = _REMEMBERED.__get__(declared)
        except AttributeError:
            if not _is_fixed(declared):
                return function(declared)
            _REMEMBERED.__set__(declared, known := {})
        if function not in known:
            known[function] = function(declared)
        return known[function]

    return recall


def _is_fixed(declared: Declared) -> bool:
    """What can change, such as a list or a dictionary at any depth, has no hash."""
    try:
        hash(declared)
    except TypeError:
        return False
    return True


def field(
    default: Any = ...,
    help: str = "",
    *,
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
) -> Any:
    """Declare a parameter. The default may be written with its unit; the limits are in SI."""
    info = Field(default, description=help or None, validate_default=_holds_text(default))
    given = {"gt": gt, "ge": ge, "lt": lt, "le": le}
    limits = {name: limit for name, limit in given.items() if limit is not None}
    info.metadata += [RowsFromFile(), PlainNumbers()]
    if limits:
        info.metadata.append(Bounds(**limits))
    return info


def parse(
    cls: type[D], table: Mapping[str, Any], *, prefix: str = "", source: str = "", scope: Scope | None = None
) -> D:
    """Build from what a file or the command line gave, where a quantity must carry its unit.

    `scope` has the parameters for its formulas, if it has none of its own.
    """
    try:
        if holds_formula([table]):
            return worked_out(cls, table, cls._scope_of(table) or scope or {}, FROM_FILE)
        return cls.model_validate(table, context=FROM_FILE)
    except InputError as error:
        raise error.within(prefix, source) from None
    except ValidationError as error:
        raise explain(cls, error).within(prefix, source) from None


def to_table(declared: Declared, side: Side = "linear") -> dict[str, Any]:
    """Data that `parse` turns back into the same values. `side` is for those that remember none."""
    source, fields = source_of(declared), type(declared).model_fields
    texts = (
        {fields[name].alias or name: text for name, text in source.given.items() if is_formula(text)} if source else {}
    )
    return declared.table(side) | texts


def check_sides(declared: Declared, side: Side | tuple[Side, ...], prefix: str = "") -> None:
    """Refuse a value that was written for another side, such as a force where a torque acts.

    With several sides, any of them will do. A field that has none of them to offer is passed over.
    """
    sides = (side,) if isinstance(side, str) else side
    for key, value, unit in _all_sided_values(declared):
        given = side_of(value)
        allowed = [unit.on(side) for side in sides if side in unit.sides]
        if given is not None and given not in sides and allowed:
            wanted = " or ".join(f"{kind_of(si)} ({si})" if si else kind_of(si) for si in allowed)
            raise InputError(f"is {kind_of(unit.on(given))}, but here it must be {wanted}", key).within(prefix)


@remembered
def _all_sided_values(declared: Declared) -> list[tuple[str, float, Unit]]:
    return list(_sided_values(declared, type(declared), ""))


def _sided_values(value: Any, annotation: Any, key: str) -> Iterator[tuple[str, float, Unit]]:
    if isinstance(value, Declared):
        for name, item in value.__dict__.items():
            info = type(value).model_fields.get(name) if _may_hold_sides(item) else None
            if info is not None:
                yield from _sided_values(item, info.rebuild_annotation(), join_key(key, info.alias or name))
    elif isinstance(value, (tuple, list, dict)):
        for place, item in value.items() if isinstance(value, dict) else enumerate(value):
            if _may_hold_sides(item):
                yield from _sided_values(item, hints.item_type(annotation, place), join_key(key, place))
    elif unit := hints.unit_in(annotation):
        yield key, value, unit


def _may_hold_sides(value: Any) -> bool:
    return not (value is None or type(value) in (float, str, int, bool))


def _holds_text(default: Any) -> bool:
    if isinstance(default, (tuple, list, dict)):
        return any(map(_holds_text, default.values() if isinstance(default, dict) else default))
    return isinstance(default, str)


def _written(value: Any, annotation: Any, side: Side, exponent: float | None) -> Any:
    if isinstance(value, Declared):
        return to_table(value, side)
    if isinstance(value, Formula | Quantity):
        return value.text if isinstance(value, Formula) else value.written()
    if isinstance(value, Mapping):
        return {k: _written(v, hints.item_type(annotation, k), side, exponent) for k, v in value.items()}
    if isinstance(value, (tuple, list)):
        return [_written(v, hints.item_type(annotation, i), side, exponent) for i, v in enumerate(value)]
    unit = hints.unit_in(annotation)
    if unit is None or isinstance(value, bool) or not isinstance(value, (float, int)):
        return value
    si = unit.on(side_of(value) or side, exponent)
    if not si or (value == 0 and len(unit.sides) > 1 and side_of(value) is None):
        return float(value)
    return f"{float(value)!r} {si}"
