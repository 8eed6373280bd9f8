"""Arithmetic written by users, parsed into a tree of known operations. Nothing is passed to `eval`."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from inspect import signature
from typing import Any

import numpy as np

Functions = Mapping[str, Callable[..., Any]]
_Compiled = Callable[[Mapping[str, Any]], Any]

_LONGEST = 1000
_CONSTANTS = {"pi": math.pi}
_BUILT_IN: Functions = {
    "abs": lambda number: np.abs(number),
    "sqrt": lambda number: np.sqrt(number),
    "min": lambda first, second: np.minimum(first, second),
    "max": lambda first, second: np.maximum(first, second),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
PREVIOUS = "previous."


def _name_of(node: ast.AST) -> str | None:
    if isinstance(node, ast.Name) and node.id not in _CONSTANTS:
        return node.id
    if isinstance(node, ast.Attribute) and ast.unparse(node) == PREVIOUS + node.attr:
        return PREVIOUS + node.attr
    return None


class Expression:
    """Numbers, names, + - * / **, brackets and calls of known functions. Works on floats and on arrays.

    >>> Expression("4 * a / b")({"a": 260, "b": 208})
    np.float64(5.0)

    Raises ValueError, saying why, for anything else.
    """

    def __init__(self, text: str, functions: Functions | None = None) -> None:
        self.text = text.strip()
        self.names: list[str] = []
        self._functions = {**_BUILT_IN, **(functions or {})}
        if len(text) > _LONGEST:
            raise ValueError(f"the formula is longer than {_LONGEST} characters")
        try:
            self._compiled = self._compile(ast.parse(self.text, mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError, OverflowError):
            raise ValueError(f"{self.text!r} is not a formula") from None

    def __call__(self, values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self._compiled({name: np.asarray(values[name], float)[()] for name in self.names})

    def with_values(self, texts: Mapping[str, str]) -> str:
        """The expression with `texts` in place of its names."""

        class Fill(ast.NodeTransformer):
            def visit(self, node: ast.AST) -> ast.AST:
                name = _name_of(node)
                return ast.Name(texts[name]) if name and name in texts else self.generic_visit(node)

        return ast.unparse(Fill().visit(ast.parse(self.text, mode="eval")))

    def _compile(self, node: ast.AST) -> _Compiled:
        if name := _name_of(node):
            if name not in self.names:
                self.names.append(name)
            return operator.itemgetter(name)
        match node:
            case ast.Name(id=constant):
                return lambda _: np.float64(_CONSTANTS[constant])
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                fixed = np.float64(number)
                return lambda _: fixed
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._call(_OPERATORS[type(op)], [left, right])
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._call(_OPERATORS[type(op)], [operand])
            case ast.Call(func=ast.Name(id=called), args=arguments, keywords=[]):
                return self._call(self._function(called, len(arguments)), arguments)
        raise ValueError(
            f"{ast.unparse(node)!r} is not allowed: use numbers, names, + - * / **, brackets and calls"
        )

    def _function(self, name: str, count: int) -> Callable[..., Any]:
        if name not in self._functions:
            nearest = get_close_matches(name, self._functions, n=3) or sorted(self._functions)
            raise ValueError(f"there is no function {name!r} (known: {', '.join(nearest)})")
        function = self._functions[name]
        try:
            signature(function).bind(*range(count))
        except TypeError:
            raise ValueError(f"{name} takes ({', '.join(signature(function).parameters)})") from None
        try:
            with np.errstate(all="ignore"):
                function(*[np.ones(2)] * count)
        except (TypeError, ValueError):
            return np.vectorize(function, otypes=[float])
        return function

    def _call(self, function: Callable[..., Any], arguments: list[ast.expr]) -> _Compiled:
        parts = [self._compile(argument) for argument in arguments]
        return lambda values: function(*[part(values) for part in parts])


def split_equation(text: str) -> tuple[str, str]:
    """The name on the left and the expression on the right of `name = expression`."""
    name, equals, expression = text.partition("=")
    if not equals or not name.strip().isidentifier():
        raise ValueError(f"{text!r} must have the form 'name = expression'")
    return name.strip(), expression.strip()
