"""Samples as the rows of each layout, and those rows as a file."""

import csv
import json
from pathlib import Path

import pandas as pd

from tests.corpus.case import workbook
from tests.ingest.samples import labels_of

PRESSURE, TEMPERATURE = "Pressure (bara)", "Temperature (degC)"


def _key(rng):
    return rng.choice(["Sample", "Well", "Site"])


def _titles(rng):
    return rng.choice([[], [["Gas analyses"], []]])


def rows(rng, samples):
    labels = labels_of(samples)
    dashes = [["-"] * (len(labels) + 3)] if rng.random() < 0.3 else []
    body = [[s.name, s.pressure, s.temperature, *map(s.amounts.get, labels)] for s in samples]
    return [[_key(rng), PRESSURE, TEMPERATURE, *labels], *dashes, *body]


def _across(rng, samples):
    lines = [[label, *(s.amounts.get(label) for s in samples)] for label in labels_of(samples)]
    total = [["Total", *[100] * len(samples)]] if rng.random() < 0.5 else []
    state = [
        [PRESSURE, *(sample.pressure for sample in samples)],
        [TEMPERATURE, *(sample.temperature for sample in samples)],
    ]
    body = rng.choice([state + lines + total, lines + total + state])
    return [["Component", *(sample.name for sample in samples)], *body]


def report(rng, samples):
    return [*_titles(rng), *_across(rng, samples)]


def labels_on_the_right(rng, samples):
    return [[*row[1:], row[0]] for row in _across(rng, samples)]


def stacked(rng, samples):
    key, has_total, has_gap = _key(rng), rng.random() < 0.5, rng.random() < 0.7
    heading = rng.choice([["Component", "Mole %"], ["Component", "Result"]])
    name_first, state_first = rng.choice([(True, True), (True, False), (False, False)])
    found = _titles(rng)
    for sample in samples:
        name = [[key, sample.name]]
        state = [[PRESSURE, sample.pressure]] if sample.pressure else []
        state.append([TEMPERATURE, sample.temperature])
        found += (name if name_first else []) + (state if state_first else [])
        found += [heading, *map(list, sample.amounts.items())]
        found += [["Total", 100]] if has_total else []
        found += ([] if name_first else name) + ([] if state_first else state)
        found += [[]] if has_gap else []
    return found


def tickets(rng, samples):
    found = []
    for sample in samples:
        found.append(["Station", None, sample.name])
        found += [["Meter pressure", "bara", sample.pressure]] if sample.pressure else []
        found += [["Meter temperature", "deg C", sample.temperature], ["Volume", "Sm3", 41288]]
        found += [[label, "mol%", amount] for label, amount in sample.amounts.items()]
        found.append([])
    return found


def long(rng, samples):
    body = []
    for sample in samples:
        measured = {PRESSURE: sample.pressure, TEMPERATURE: sample.temperature, **sample.amounts}
        body += [[sample.name, label, value] for label, value in measured.items()]
    order = rng.choice(["by sample", "by label", "shuffled"])
    if order == "by label":
        body.sort(key=lambda row: row[1], reverse=rng.random() < 0.5)
    elif order == "shuffled":
        rng.shuffle(body)
    return [[_key(rng), rng.choice(["Parameter", "Name"]), "Value"], *body]


def long_given_once(rng, samples):
    body, repeats_name = [], rng.random() < 0.5
    for sample in samples:
        keys = [sample.name, sample.pressure, sample.temperature]
        for label, amount in sample.amounts.items():
            body.append([*keys, label, amount])
            keys = [sample.name if repeats_name else None, None, None]
    return [[_key(rng), PRESSURE, TEMPERATURE, "Component", "mol %"], *body]


LAYOUTS = (rows, report, labels_on_the_right, stacked, tickets, long, long_given_once)


def _text(cell):
    return "" if cell is None else str(cell)


def as_csv(table):
    with open("in.csv", "w", newline="") as file:
        csv.writer(file).writerows(table)
    return "in.csv"


def as_european(table):
    def cell(value):
        return _text(value).replace(".", ",") if isinstance(value, float) else _text(value)

    Path("in.csv").write_text("".join(";".join(map(cell, row)) + "\n" for row in table))
    return "in.csv"


def as_workbook(table):
    return workbook(Sheet=table)


def as_lined_up(table):
    lines = ("".join(_text(cell).ljust(22) for cell in row).rstrip() + "\n" for row in table)
    Path("in.txt").write_text("".join(lines))
    return "in.txt"


def as_parquet(table):
    header, *body = ([_text(cell) or None for cell in row] for row in table)
    pd.DataFrame(body, columns=header).to_parquet("in.parquet", index=False)
    return "in.parquet"


def as_json_lists(samples):
    """A record for each sample, with its analysis as a list of names and amounts."""
    records = [
        {
            "Sample": sample.name,
            "pressure": sample.pressure and {"value": sample.pressure, "unit": "bara"},
            "t_degc": sample.temperature,
            "composition": [
                {"id": number, "name": label, "amount": amount}
                for number, (label, amount) in enumerate(sample.amounts.items(), 1)
            ],
        }
        for sample in samples
    ]
    Path("in.json").write_text(json.dumps(records))
    return "in.json"
