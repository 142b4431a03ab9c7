"""Fuzzes one reader with atheris: python -m tests.fuzzing.readers TARGET FOLDER [libFuzzer's flags]

It goes on after a fault, and saves in FOLDER/faults the shortest input for each place that fails.
"""

import random
import re
import sys
import tempfile
import traceback
import zlib
from importlib import import_module
from pathlib import Path

import atheris

_READERS = ("tamis.formats", "tamis.configurator.storage", "tamis.counting")
_TOKEN = re.compile(rb"-?\w+|\s+|.", re.DOTALL)
# What can be changed, or repeated, and leave the XML or the JSON around it well formed.
_CONTENT = re.compile(rb'(?<=>)[^<>]+(?=<)|(?<==")[^"]*(?=")|^[^<]+$')
_PART = re.compile(rb"<(\w+)[^<>]*>[^<]*</\1>|\[[^\[\]]*\]|\{[^{}]*\}|\([^()]*\)|[^\n<]+\n")
_EDGES = [
    *(b"%d" % n for n in (-1, 0, 1, 127, 128, -128, 2**31, 2**62 - 1, 1 - 2**62, 2**62, 2**64)),
    *b"* .. %... %0 [] {} () null true 1e999 NaN 1.5 \\ud800 &#10; 0x0 3..1".split(),
    *"² ٣ \u2028 \xa0 İ".encode().split(b" "),
    b"9" * 5000,
    b"",
]


def mutator(seeds):
    """Bytes changed blindly seldom get past the XML parser, so most changes are to tokens."""
    words = sorted({word for seed in seeds for word in _TOKEN.findall(seed)})
    parts = sorted({part[0] for seed in seeds for part in _PART.finditer(seed)})

    def mutate(data, most, seed):
        rng = random.Random(seed)
        kind = rng.random()
        if kind < 0.25 and (spans := list(_PART.finditer(data))):
            span = rng.choice(spans)
            new = rng.choice([b"", span[0] * 2, rng.choice(parts), span[0] + rng.choice(parts)])
            return (data[: span.start()] + new + data[span.end() :])[:most]
        if kind < 0.85 and (spans := list(_CONTENT.finditer(data))):
            span = rng.choices(spans, [1 + len(s[0]) for s in spans])[0]
            tokens = _TOKEN.findall(span[0]) or [b""]
            at, new = rng.randrange(len(tokens)), rng.choice(rng.choice([words, tokens, _EDGES]))
            tokens[at] = rng.choice([new, new, tokens[at] + new, tokens[at] + b" " + new])
            return (data[: span.start()] + b"".join(tokens) + data[span.end() :])[:most]
        return atheris.Mutate(data, most)

    return mutate


def instrument_readers():
    source = Path(__file__).parents[2] / "src"
    modules = {
        ".".join(path.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
        for path in source.glob("tamis/**/*.py")
    }
    readers = {module for module in modules if module.startswith(_READERS)}
    # Atheris cannot instrument what an editable install's finder loads, so Python's own goes first.
    sys.meta_path.sort(key=lambda finder: not isinstance(finder, type))
    # It includes only whole top-level packages.
    with atheris.instrument_imports(include=["tamis"], exclude=modules - readers):
        for module in sorted(readers):
            import_module(module)


def main(target, folder, *flags):
    # Before anything else imports them.
    instrument_readers()
    from tests.fuzzing.seeds import seeds_of
    from tests.fuzzing.targets import attempt

    corpus, faults = Path(folder, target), Path(folder, "faults")
    corpus.mkdir(parents=True, exist_ok=True)
    faults.mkdir(exist_ok=True)
    seeds = seeds_of(target)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    scratch = Path(tempfile.mkdtemp(dir=folder))

    def test(data):
        try:
            attempt(target, data, scratch, deeply=zlib.crc32(data) % 4 == 0)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{Path(frame.filename).stem}-{frame.lineno}"
            saved = faults / f"{target}-{type(error).__name__}-{place}"
            if not saved.exists() or len(data) < saved.stat().st_size:
                saved.write_bytes(data)

    fixed = [f"-artifact_prefix={faults}/{target}-", "-max_len=6000", "-timeout=10"]
    tokens = {} if target == "compiled" else {"custom_mutator": mutator(seeds)}
    atheris.Setup([target, str(corpus), *fixed, *flags], test, **tokens)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
