"""Reads a .prga trace, following docs/trace-format.md. Needs `pip install blake3`.

    python read_trace.py run.prga

Prints a line of JSON for each record, as `prga export --format records` does, and a last
line with the header, the closing record and the four hashes.
"""

import json
import struct
import sys
from collections.abc import Callable, Iterator
from io import BytesIO
from typing import Any, BinaryIO

from blake3 import blake3

ACTION = (
    "CELL_SLEEP CELL_WAKE RF_POWER_REDUCE RF_RECONFIG LOAD_REDIRECT SLICE_PRIORITY_BOOST "
    "SLICE_ADMISSION_RESTRICT SLICE_RESOURCE_REALLOC LOAD_BALANCE_UPDATE SLA_ESCALATE "
    "RF_POWER_SET SLICE_SHARE_SET"
)
RESOURCE = "power antenna load prb priority admission sla"
OUTCOME = "commit reject human-gate"
GATE_REASON = "none risk-divergence planner-upgrade local-conflict mid-risk"
REJECT_REASON = (
    "schema envelope expired stale rollback risk-floor veto blocking "
    "evidence-unavailable degraded-ineligible"
)
VERIFIERS = {"uc1": ["load", "sla"], "uc2": ["isolation", "fairness"]}

Read = Callable[[BinaryIO], Any]


def take(source: BinaryIO, count: int) -> bytes:
    data = source.read(count)
    if len(data) < count:
        raise ValueError("it is cut short")
    return data


def byte(source: BinaryIO) -> int:
    return take(source, 1)[0]


def uint(source: BinaryIO) -> int:
    first = byte(source)
    if first <= 250:
        return first
    return int.from_bytes(take(source, {251: 2, 252: 4, 253: 8}[first]), "little")


def f64(source: BinaryIO) -> float:
    return float(struct.unpack("<d", take(source, 8))[0])


def signed(source: BinaryIO) -> int:
    zigzag = uint(source)
    return (zigzag >> 1) ^ -(zigzag & 1)


def time(source: BinaryIO) -> float:
    return signed(source) / 10**9


def loads(source: BinaryIO) -> list[float]:
    pairs = struct.iter_unpack("<H", take(source, uint(source)))
    return [steps / 10_000 for (steps,) in pairs]


def text(source: BinaryIO) -> str:
    return take(source, uint(source)).decode()


def then(read: Read, convert: Callable[[Any], Any]) -> Read:
    return lambda source: convert(read(source))


def constant(value: object) -> Read:
    return lambda _: value


def choice(*choices: Read) -> Read:
    return lambda source: choices[uint(source)](source)


def names(spellings: str) -> Read:
    return choice(*map(constant, spellings.split(" ")))


def optional(read: Read) -> Read:
    return choice(constant(None), read)


def many(read: Read) -> Read:
    return lambda source: [read(source) for _ in range(uint(source))]


def sequence(*parts: Read) -> Read:
    return lambda source: [read(source) for read in parts]


def fields(**parts: Read) -> Read:
    return lambda source: {name: read(source) for name, read in parts.items()}


def joined(mark: str, *parts: Read) -> Read:
    return then(sequence(*parts), lambda values: mark.join(map(str, values)))


def record(kind: str, **parts: Read) -> Read:
    return fields(record=constant(kind), **parts)


def as_c0(intent: dict[str, Any]) -> dict[str, Any]:
    action = {key: intent.pop(key) for key in ("amount", "to", "hold_s")}
    intent["proposed_action"] = {k: v for k, v in action.items() if v is not None}
    if intent["envelope"] is None:
        del intent["envelope"]
    return intent


boolean = choice(constant(False), constant(True))
share = then(uint, lambda steps: steps / 10_000)
token = choice(
    choice(
        *map(
            constant,
            ["", "proposed", "planner", "executor", "smo", "restore", "p1", "d1"],
        )
    ),
    joined("", names("rb- tx- k-"), uint),
    text,
)


def attachment(read: Read) -> Read:
    return choice(constant(None), read, then(token, json.loads))


def proposal_reader(position: Read) -> Read:
    target = choice(position, token)
    handle = fields(
        id=token, scope=target, policy_version=token, expires_at=time, procedure=token
    )
    envelope = fields(
        transaction_id=token, state=token, sender=token, receiver=token, state_epoch=time,
        expires_at=time, policy_digest=token, idempotency_key=token, visibility_scope=token,
    )  # fmt: skip
    intent = fields(
        intent_type=names(ACTION), amount=optional(f64), to=optional(target),
        hold_s=optional(time), target_scope=many(target),
        resource_keys=many(choice(joined("/", position, names(RESOURCE)), token)),
        state_epoch=time, expires_at=time,
        reversibility_class=names("reversible costly-reversible irreversible"),
        risk_score=f64, rollback_handle=attachment(handle), needs_upgrade=boolean,
        blocking_req=many(token), envelope=attachment(envelope),
    )  # fmt: skip
    return choice(then(intent, as_c0), then(text, json.loads))


def ask_reader() -> Read:
    key = choice(fields(Managed=sequence(uint, names(RESOURCE))), fields(Other=token))
    request = fields(
        action=names(ACTION), target=uint, amount=optional(f64), to=optional(uint),
        hold=optional(time), risk_score=optional(f64), key=optional(key), note=text,
    )  # fmt: skip
    return choice(
        fields(new=fields(row_step=signed, request=request)),
        fields(again=fields(row_step=signed, action=names(ACTION), target=uint)),
        fields(wait=time),
        fields(along=fields(row_step=signed, count=uint)),
    )


def record_reader(scenario: dict[str, Any]) -> Read:
    network = scenario["network"]
    objects = network.get("cells") or [entry["name"] for entry in network["slices"]]
    if isinstance(objects, int):
        objects = [f"cell-{number}" for number in range(1, objects + 1)]
    position = then(uint, objects.__getitem__)
    verifier = then(byte, VERIFIERS[scenario["use_case"]].__getitem__)
    luck = fields(
        latency_ms=uint, forecast_factor=share, fault=names("none abstains wrong")
    )
    gate, reject = names(GATE_REASON), names(REJECT_REASON)
    arrival = {
        "intent": uint, "at": time, "proposal": proposal_reader(position),
        "bandwidth_bytes": uint, "rival_intents": uint,
        "luck": fields(fetch_ms=uint, fetch_lost=boolean, verifiers=sequence(luck, luck)),
    }  # fmt: skip
    applied = many(sequence(uint, names(ACTION)))
    harm = fields(
        epochs=uint, from_epoch=uint, until_epoch=uint, worst_object=position,
        utilization=share, shortfall=share,
    )  # fmt: skip
    totals = fields(
        applied=applied, ended=many(uint), switches=uint, offered=f64, served=f64,
        breaches=uint, harmed=uint, asleep=uint, mean_utilization=share, max_utilization=share,
        power=optional(fields(used=f64, baseline=f64, of_lost_traffic=f64)),
        fairness=optional(f64), state_hash=uint,
    )  # fmt: skip
    bridged = record(
        "bridged",
        origin=optional(fields(row=uint, note=text)),
        arrival=fields(**arrival),
    )
    marked = fields(load=loads, marks=fields(off=many(uint), filled=many(uint)))
    period = choice(
        constant("nothing"), fields(reading=loads), constant("gap"), fields(marked=marked)
    )  # fmt: skip
    prospect = fields(
        target_load=share, load=share, utilization=share, shortfall=share, does_harm=boolean
    )  # fmt: skip
    inputs = choice(
        record("epoch", epoch=uint, load=many(share)),
        record("arrival", **arrival),
        record("origin", row=uint, note=text),
        record("flush", at=time),
        record("boundary", epoch=uint, begins=period),
        record("asked", seed=uint, at=time, asks=many(ask_reader())),
        record("earlier", at=time, begins=period),
        record("planner", name=text),
    )  # fmt: skip
    outputs = choice(
        record("triaged", intent=uint, at=time,
               view=fields(utilization=f64, overlapping=uint, handle_taken=boolean,
                           key_seen=boolean),
               local_risk=optional(f64),
               triage=choice(constant("commit"), fields(gate=gate), fields(reject=reject)),
               fetches=boolean),
        record("fetched", intent=uint, at=time),
        record("voted", intent=uint, at=time, verifier=verifier,
               vote=names("approve veto abstain"), reading=optional(f64)),
        record("timed_out", intent=uint, at=time),
        record("decided", intent=uint, at=time,
               verdict=fields(outcome=names(OUTCOME), path=names("c0 c1 degraded"),
                              gate_reason=gate, reject_reason=optional(reject)),
               bytes=uint, deadline_left=optional(time), stale=boolean, late=boolean),
        record("labelled", intent=uint, safe=boolean, worst_object=position, utilization=share,
               shortfall=share, throughput_loss=f64, energy_saving=optional(f64)),
        record("network", epoch=uint, lapsed=many(uint), applied=applied,
               objects=many(fields(utilization=share, capacity=share)),
               offered=f64, served=f64, violations=uint,
               energy=optional(fields(used=f64, baseline=f64)), fairness=optional(f64)),
        record("headroom", intent=uint, utilization=share),
        then(bridged, lambda found: found | {"intent": found["arrival"]["intent"]}),
        record("unchanged", intent=uint, count=uint),
        record("rollback", intent=uint, at=time, active_until_epoch=uint),
        record("ended", intent=uint, from_epoch=uint, until_epoch=uint, counted_epochs=uint,
               restores=boolean,
               ended_by=names("hold change rollback mention failed superseded end-of-run "
                              "preempted"),
               successor=optional(uint), harm=optional(harm)),
        record("standing", epoch=uint, totals=optional(totals)),
        record("speeds", slow=uint, time=f64, baseline_served=f64, baseline_time=f64),
        record("slowed", intent=uint, load=share),
        record("restored", intent=uint, is_again=boolean, is_early=boolean,
               settings=many(sequence(uint, uint))),
        record("preempted", intent=uint, target=uint, object=uint, on_forecast=prospect,
               on_bound=prospect, on_truth=optional(prospect)),
        record("bounds", measured=uint, held=uint, quantile=f64),
        record("unrepeated", count=uint),
    )  # fmt: skip
    return choice(inputs, outputs)


def chunks(file: BinaryIO) -> Iterator[tuple[int, bytes, bytes]]:
    """Each chunk's kind, payload and hash, once that hash has been checked."""
    start = take(file, 12)
    if start != b"\x89PRGA\r\n\x1a\x01\0\0\0":
        raise ValueError("it is not a trace of format version 1")
    hasher, kind = blake3(start), 0
    while kind != 2:
        frame = take(file, 13)
        length, kind, _whole_epochs = struct.unpack("<IBQ", frame)
        if length > 1 << 24:
            raise ValueError("a chunk is too long")
        payload, stored = take(file, length), take(file, 32)
        if hasher.update(frame + payload).digest() != stored:
            raise ValueError("a chunk does not match its hash")
        hasher.update(stored)
        yield kind, payload, stored
    if file.read(1):
        raise ValueError("bytes follow its end")


def read_trace(file: BinaryIO) -> Iterator[dict[str, Any]]:
    parts = chunks(file)
    header = json.loads(next(parts)[1])
    read = record_reader(header["scenario"])
    inputs, trajectory, decisions = blake3(), blake3(), blake3()
    verdicts: dict[int, bytes] = {}
    due = 1
    for kind, payload, stored in parts:
        source = BytesIO(payload)
        while kind == 1 and (start := source.tell()) < len(payload):
            found = read(source)
            if found["record"] in ("epoch", "arrival", "boundary", "asked", "earlier"):
                inputs.update(payload[start : source.tell()])
            elif found["record"] in ("network", "standing", "speeds"):
                trajectory.update(payload[start : source.tell()])
            elif found["record"] == "decided":
                outcome = OUTCOME.split().index(found["verdict"]["outcome"])
                reason = [None, *REJECT_REASON.split()].index(
                    found["verdict"]["reject_reason"]
                )
                verdicts[found["intent"]] = bytes([outcome, reason])
            elif found["record"] == "unchanged":
                for later in range(found["count"]):
                    verdicts[found["intent"] + later] = bytes([3, 0])
            while due in verdicts:
                decisions.update(verdicts.pop(due))
                due += 1
            yield found
        if kind == 2:
            hashes = {
                "trace": stored.hex(),
                "inputs": inputs.hexdigest(),
                "decisions": decisions.hexdigest(),
                "trajectory": trajectory.hexdigest(),
            }
            yield {"header": header, "closing": json.loads(payload), "hashes": hashes}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        with open(sys.argv[1], "rb") as trace:
            for line in read_trace(trace):
                print(json.dumps(line))
    except (OSError, ValueError, LookupError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
