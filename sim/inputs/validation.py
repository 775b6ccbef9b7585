"""Pydantic's list of errors turned into one message, with the dotted key of the value at fault."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, Tag, ValidationError
from pydantic_core import ErrorDetails

from sim.display import show
from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.bounds import OutOfRangeError
from sim.inputs.dimensions import NotAQuantityError, side_of

_WANTED = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "string": "a text in quotes",
    "list": "a list in square brackets",
    "tuple": "a list in square brackets",
    "dict": "a table of keys and values",
    "model": "a table of keys and values",
}


def explain(cls: type[BaseModel], error: ValidationError) -> InputError:
    return _explain(cls, error.errors(include_url=False), 0, "", None)


def unknown(word: str, known: Iterable[str], what: str = "key") -> str:
    """Says that a word is not known, and gives the nearest that is, or else all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(word.lower(), known, n=1) or [name for name in known if word in name]
    if nearest:
        return f'unknown {what}; did you mean "{nearest[0]}"?'
    return f"unknown {what}; the choices are {', '.join(known)}" if known else f"unknown {what}; remove it"


def join_key(prefix: str, key: int | str) -> str:
    """A key under a table, or a place in a list, which counts from 0."""
    return f"{prefix}[{key}]" if isinstance(key, int) else ".".join(filter(None, (prefix, key)))


def _explain(annotation: Any, errors: list[ErrorDetails], depth: int, key: str, owner: Any) -> InputError:
    """Follow the errors' locations down the declared types, which tell a key from the label of a branch."""
    groups: dict[int | str, list[ErrorDetails]] = {}
    for error in errors:
        if len(error["loc"]) == depth:
            return _word(error, annotation, key, owner)
        groups.setdefault(error["loc"][depth], []).append(error)
    members = hints.branches(annotation)
    if len(members) > 1:
        return _explain_union(members, groups, depth + 1, key, owner)
    # A misspelt key is also a missing one, and the misspelling is the better thing to report.
    step = min(groups, key=lambda step: groups[step][0]["type"] != "extra_forbidden")
    if model := hints.model_in(members[0]):
        declared = hints.fields_of(model).get(str(step))
        inner = declared[1].rebuild_annotation() if declared else Any
        return _explain(inner, groups[step], depth + 1, join_key(key, step), model)
    return _explain(hints.item_type(annotation, step), groups[step], depth + 1, join_key(key, step), None)


def _explain_union(
    members: list[Any], groups: dict[int | str, list[ErrorDetails]], depth: int, key: str, owner: Any
) -> InputError:
    """Report on the one branch that was meant: that named by its tag, or that whose keys fit best."""
    if len(groups) != len(members):
        tag, errors = next(iter(groups.items()))
        tagged = (leaf for member in members for leaf in hints.leaves(member) if _has_tag(leaf, tag))
        return _explain(next(tagged, Any), errors, depth, key, owner)
    tried = list(zip(members, groups.values(), strict=True))
    fitting = [(member, errors) for member, errors in tried if not _wrong_shape(errors[0], depth)]
    if fitting and (mismatch := _unknown_tag(fitting, depth, key)):
        return mismatch
    if fitting:
        member, errors = min(fitting, key=lambda branch: _error_rank(branch[0], branch[1], depth))
        return _explain(member, errors, depth, key, owner)
    problems = (_explain(member, errors, depth, key, owner).problem for member, errors in tried)
    return InputError(", or ".join(dict.fromkeys(problems)).replace(", or must be", ", or"), key)


def _unknown_tag(branches: list[tuple[Any, list[ErrorDetails]]], depth: int, key: str) -> InputError | None:
    """Where every branch refuses the `type`, the choices are those of them all."""
    tags: list[str] = []
    for member, errors in branches:
        model = hints.model_in(member)
        refusals = [error for error in errors if error["type"] == "literal_error" and error["loc"][depth:] == ("type",)]
        if not (model and refusals):
            return None
        tags += hints.choices(model.model_fields["type"].annotation)
    word = str(refusals[0]["input"])[:40]
    nearest = difflib.get_close_matches(word.lower(), tags, n=1, cutoff=0.75)
    lead = f'did you mean "{nearest[0]}"? The' if nearest else "the"
    return InputError(f'unknown type "{word}"; {lead} choices are {", ".join(tags)}', join_key(key, "type"))


def _has_tag(member: Any, tag: int | str) -> bool:
    if any(isinstance(mark, Tag) and mark.tag == tag for mark in getattr(member, "__metadata__", ())):
        return True
    model = hints.model_in(member)
    return model is not None and any(tag in hints.choices(f.annotation) for f in model.model_fields.values())


def _wrong_shape(error: ErrorDetails, depth: int) -> bool:
    if len(error["loc"]) > depth:
        return False
    cause = error.get("ctx", {}).get("error")
    return (
        error["type"].endswith("_type")
        or isinstance(cause, NotAQuantityError)
        or (error["type"] == "literal_error" and not isinstance(error["input"], str))
    )


def _error_rank(member: Any, errors: list[ErrorDetails], depth: int) -> tuple[int, ...]:
    """Wrong words count most, then keys unlike any of the branch's, misspelt keys and missing ones."""
    own = [error for error in errors if len(error["loc"]) <= depth + 1]
    kinds = [error["type"] for error in own]
    known = hints.fields_of(model) if (model := hints.model_in(member)) else {}
    extra = [str(error["loc"][-1]) for error in own if error["type"] == "extra_forbidden"]
    foreign = sum(not difflib.get_close_matches(key, known) for key in extra)
    return kinds.count("literal_error"), foreign, len(extra), kinds.count("missing")


def _word(error: ErrorDetails, annotation: Any, key: str, owner: Any) -> InputError:
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError) and not cause.source:
        repeats_key = key.rpartition(".")[2] == cause.key
        return InputError(cause.problem, key if repeats_key else join_key(key, cause.key))
    if isinstance(cause, OutOfRangeError):
        units = hints.units_within(annotation)
        side = side_of(cause.value)
        unit = units[0].on(side or "linear") if units and (side or len(units[0].sides) == 1) else ""
        return InputError(f"must be {cause.bounds.text(unit)}, but is {show(cause.value, unit, 6)}", key)
    if isinstance(cause, Exception):
        return InputError(str(cause), key)
    if error["type"].startswith("union_tag"):
        return _word_tag(error, annotation, key)
    return InputError(_problem(error, annotation, owner), key)


def _word_tag(error: ErrorDetails, annotation: Any, key: str) -> InputError:
    name = error["ctx"]["discriminator"].split("'")[1] if "'" in error["ctx"]["discriminator"] else "type"
    models = filter(None, map(hints.model_in, hints.leaves(annotation)))
    fields = [model.model_fields[name] for model in models if name in model.model_fields]
    tags = [str(tag) for info in fields for tag in hints.choices(info.annotation)]
    if "tag" not in error["ctx"]:
        return InputError(f"is missing; the choices are {', '.join(tags)}", join_key(key, name))
    tag = error["ctx"]["tag"]
    return InputError(unknown(tag, tags, f'{name} "{tag}"'), join_key(key, name))


def _problem(error: ErrorDetails, annotation: Any, owner: Any) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "extra_forbidden" and owner:
        return unknown(str(error["loc"][-1]), hints.fields_of(owner))
    if kind == "missing":
        declared = hints.fields_of(owner).get(str(error["loc"][-1])) if owner else None
        meaning = declared[1].description if declared else ""
        return f"is missing, and has no default. {meaning}" if meaning else "is missing, and has no default"
    if kind == "literal_error" and isinstance(error["input"], str) and hints.choices(annotation):
        return unknown(error["input"], map(str, hints.choices(annotation)), f'choice "{error["input"][:40]}"')
    if kind in ("too_short", "too_long") and context.get("actual_length") is not None:
        limit = f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        return f"must have {limit} entries, but has {context['actual_length']}"
    if kind == "model_type" and (model := hints.model_in(hints.branches(annotation)[0])):
        return f"must be a table with keys from: {', '.join(hints.fields_of(model))}"
    if kind.endswith(("_type", "_parsing", "_from_float", "_number")) and kind.split("_")[0] in _WANTED:
        return f"must be {_WANTED[kind.split('_')[0]]}"
    return error["msg"].replace("Input should", "must")
