#!/usr/bin/env python3
"""Prints tests/data/scipy.jsonl: filters designed by SciPy, and what SciPy's own code makes of one signal."""

import json

import numpy
import scipy.signal


def main() -> None:
    signal = numpy.random.default_rng(1).integers(-8, 9, 24) / 8
    b, a = scipy.signal.cheby1(3, 1, 0.3)
    sections = scipy.signal.ellip(5, 1, 40, 0.25, output="sos")
    transfer_functions = [(b, a), (3 * b, 3 * a), (scipy.signal.firwin(5, 0.4), numpy.ones(1)), (b[:1], a)]
    matrices = scipy.signal.tf2ss(b, a)
    cases = [("ba", {"b": b, "a": a}, scipy.signal.lfilter(b, a, signal)) for b, a in transfer_functions]
    cases.append(("sos", {"sos": sections}, scipy.signal.sosfilt(sections, signal)))
    cases.append(("state-space", dict(zip("ABCD", matrices)), scipy.signal.dlsim((*matrices, 1), signal)[1][:, 0]))
    for kind, design, output in cases:
        case = {"scipy": scipy.__version__, "kind": kind, "design": design, "input": signal, "output": output}
        print(json.dumps(case, default=numpy.ndarray.tolist))


if __name__ == "__main__":
    main()
