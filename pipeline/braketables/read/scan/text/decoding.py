"""From a CTC network's output to texts and their probabilities."""

from collections import defaultdict

import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.notation import LEADER, RAISED

# A partial text that is this much less likely than the best is dropped: its cost would be over 10.
_NEGLIGIBLE = 5e-5
_BEAM = 8
_VARIANTS, _VALUELESS = (".·", "-–—"), " *†" + LEADER + RAISED
_PLAINLY_BLANK = 0.95


def best_path(output: Array, alphabet: str) -> tuple[str, float]:
    """The text of the likeliest class at each step, and the mean probability of its characters."""
    path, peaks = output.argmax(axis=1).tolist(), output.max(axis=1).tolist()
    characters: list[str] = []
    chances: list[float] = []
    for before, index, peak in zip([0, *path], path, peaks, strict=False):
        if index and index == before:
            chances[-1] = max(chances[-1], peak)
        elif index:
            characters.append(alphabet[index - 1])
            chances.append(peak)
    printed = [chance for character, chance in zip(characters, chances, strict=True) if character != " "]
    return " ".join("".join(characters).split()), sum(printed) / max(len(printed), 1)


def without_variants(output: Array, alphabet: str) -> Array:
    """At each step, gives the likely class the probability of its variants that cannot change a value.

    They would crowd the beam with spellings of one reading.
    """
    output, steps = output.copy(), np.arange(len(output))
    for variants in _VARIANTS:
        classes = np.array([1 + alphabet.index(character) for character in variants])
        own = output[:, classes]
        # Neighbouring steps decide together, or one dash would become two.
        nearby = own + np.roll(own, 1, axis=0) + np.roll(own, -1, axis=0)
        total, best = own.sum(axis=1), classes[nearby.argmax(axis=1)]
        output[:, classes] = 0
        output[steps, best] = total
    classes = np.array([1 + alphabet.index(character) for character in _VALUELESS])
    moved = output[:, classes] * (output[:, :1] > _PLAINLY_BLANK)
    output[:, classes] -= moved
    output[:, 0] += moved.sum(axis=1)
    return output


def beam_search(output: Array, alphabet: str) -> dict[str, float]:
    """The likeliest texts, the best first, each with its probability summed over the paths that spell it."""
    options: list[list[tuple[str, float]]] = [[] for _ in output]
    steps, classes = np.nonzero(output[:, 1:] > _NEGLIGIBLE)
    for step, index, chance in zip(
        steps.tolist(), classes.tolist(), output[steps, classes + 1].tolist(), strict=True
    ):
        options[step].append((alphabet[index], chance))
    # Each text with the probability of all its paths, and of those that end in its last character.
    beam, quiet, was_quiet = [("", 1.0, 0.0)], 1.0, False
    for blank, characters in zip(output[:, 0].tolist(), options, strict=True):
        # A step with no character scales all texts alike.
        if not characters:
            quiet, was_quiet = quiet * blank, True
            continue
        if was_quiet:
            beam, was_quiet = [(text, total, 0.0) for text, total, _ in beam], False
        least = _NEGLIGIBLE * beam[0][1]
        closed = {text: total * blank for text, total, _ in beam if total * blank > least}
        running: dict[str, float] = defaultdict(float)
        for character, chance in characters:
            for text, total, open_ended in beam:
                if total * chance <= least:
                    break
                if text[-1:] == character:
                    running[text] += open_ended * chance
                    running[text + character] += (total - open_ended) * chance
                else:
                    running[text + character] += total * chance
        grown = [(text, closed.pop(text, 0.0) + chance, chance) for text, chance in running.items()]
        grown += [(text, chance, 0.0) for text, chance in closed.items()]
        beam = sorted(grown, key=lambda entry: -entry[1])[:_BEAM]
    # However long the line, its best text keeps a probability that can be divided by.
    return {text: max(total * quiet, 1e-100) for text, total, _ in beam if total >= _NEGLIGIBLE * beam[0][1]}
