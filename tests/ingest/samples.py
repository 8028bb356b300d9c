"""Random gas samples, and the disturbances that real files have."""

from dataclasses import dataclass

import pandas as pd

NAMES = {
    "n2": ("Nitrogen", "N2"),
    "co2": ("Carbon dioxide", "CO2"),
    "c1": ("Methane", "C1"),
    "c2": ("Ethane", "C2"),
    "c3": ("Propane", "C3"),
    "ic4": ("i-Butane", "iC4"),
    "nc4": ("n-Butane", "nC4"),
    "c6": ("Hexanes", "C6"),
}
FIRST_UNKNOWN, LAST_UNKNOWN = "Non-condensables", "Heavy ends"
WORDS = ("n.m.", "pending", "n/d", "ausstehend")
DISTURBANCES = ("unknown_names", "words", "no_methane", "called_c1", "no_pressure")


@dataclass
class Sample:
    name: str
    pressure: float | None  # bara
    temperature: float  # °C
    amounts: dict[str, float | str]  # mole percent by label, in the order that they are listed


def _amounts(rng, labels, main):
    found = {label: round(rng.uniform(0.6, 2.9), 2) for label in labels}
    found[main] = round(100 - sum(found.values()) + found[main], 2)
    return found


def _name(rng, number, disturbances):
    if "called_c1" in disturbances:
        return f"C{number}" if number % 2 else f"C-{number}"
    return f"{rng.choice(['Kauri', 'Raw gas', 'North inlet'])} {number}"


def random_samples(rng, count, disturbances=()):
    """The first or the second is left whole, so that the file shows what it is."""
    spelling, whole = rng.randrange(2), rng.randrange(min(count, 2))
    listed = [name for name in NAMES if name in ("c1", "c2") or rng.random() < 0.7]
    ends = rng.choice([[FIRST_UNKNOWN], [LAST_UNKNOWN], [FIRST_UNKNOWN, LAST_UNKNOWN]])
    samples = []
    for number in range(count):
        met = {one for one in disturbances if number != whole and rng.random() < 0.3}
        names = listed
        if "no_methane" in met:
            names = rng.choice([["c3", "nc4"], ["n2", "co2"], ["co2"], ["c2", "c3"]])
        labels = [NAMES[name][spelling] for name in names]
        main = labels[names.index("c1") if "c1" in names else 0]
        if "unknown_names" in disturbances and "c1" in names:
            labels = [*(e for e in ends if e == FIRST_UNKNOWN), *labels]
            labels += [end for end in ends if end == LAST_UNKNOWN]
        amounts = _amounts(rng, labels, main)
        if "words" in met:
            word, share = rng.choice(WORDS), rng.choice([0.3, 0.7, 1])
            amounts = {k: word if rng.random() < share else v for k, v in amounts.items()}
        pressure = None if "no_pressure" in met else round(rng.uniform(20, 200), 1)
        name = _name(rng, number + 1, disturbances)
        samples.append(Sample(name, pressure, round(rng.uniform(30, 120), 1), amounts))
    return samples


def labels_of(samples):
    """Every label, in the order of a list."""
    order = [FIRST_UNKNOWN, *(label for pair in NAMES.values() for label in pair), LAST_UNKNOWN]
    used = {label for sample in samples for label in sample.amounts}
    return [label for label in order if label in used]


def plain_table(samples):
    """A row for each, in memory, where no layout is ever guessed."""
    state = {
        "p_bara": [sample.pressure for sample in samples],
        "t_degc": [sample.temperature for sample in samples],
    }
    amounts = {
        label: pd.Series([sample.amounts.get(label) for sample in samples], dtype=object)
        for label in labels_of(samples)
    }
    return pd.DataFrame(state | amounts)
