import json

import pytest
from blake3 import blake3
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from prov.model import ProvActivity, ProvDocument, ProvEntity

C2_FIELDS = {
    "telemetry_snapshot_ids",
    "tool_version",
    "model_version",
    "policy_version",
    "verifier_version",
    "dependency_hashes",
    "signature",
    "evidence_uris",
    "retention_class",
}
KIND_OF_ROLE = {
    "prov:entity": "entity",
    "prov:generatedEntity": "entity",
    "prov:usedEntity": "entity",
    "prov:activity": "activity",
    "prov:agent": "agent",
}


def without_repeats(pairs):
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


def export(prga, trace, *options):
    text = prga("export", trace, "--format", "prov", *options)
    return json.loads(text, object_pairs_hook=without_repeats)


def of_type(document, kind):
    return [it for it in document["entity"].values() if it["prov:type"]["$"] == kind]


def new_key(path):
    key = Ed25519PrivateKey.generate()
    path.write_bytes(
        key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
    )
    public = key.public_key().public_bytes(
        pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo
    )
    path.with_suffix(".pub").write_bytes(public)
    return key.public_key()


def canonical(value):
    return json.dumps(
        value, sort_keys=True, separators=(",", ":"), ensure_ascii=False
    ).encode()


def take_signature(statement):
    return bytes.fromhex(statement.pop("prga:signature").removeprefix("ed25519:"))


@pytest.fixture
def document(prga, trace):
    return export(prga, trace)


def test_the_prov_package_reads_it(document, summary):
    read = ProvDocument.deserialize(content=json.dumps(document), format="json")
    assert len(list(read.get_records(ProvActivity))) == summary["counts"]["intents"]
    kinds = [
        str(kind)
        for it in read.get_records(ProvEntity)
        for kind in it.get_asserted_types()
    ]
    assert kinds.count("prga:TransactionRecord") == summary["counts"]["intents"]
    assert "wasDerivedFrom(run:c2-" in read.get_provn()


def test_no_reference_dangles_and_nothing_stands_alone(document):
    mentioned = set()
    for section in document.keys() - {"prefix", *KIND_OF_ROLE.values()}:
        for relation in document[section].values():
            for role, identifier in relation.items():
                assert identifier in document[KIND_OF_ROLE[role]], relation
                mentioned.add(identifier)
    assert {*document["entity"], *document["activity"]} - mentioned == {"run:trace"}


def test_every_gated_commit_has_all_nine_fields(document, summary):
    digests = of_type(document, "prga:C2")
    assert (
        len(digests)
        == summary["counts"]["commits"] - summary["counts"]["c0_commits"]
        > 0
    )
    for digest in digests:
        assert all(digest[f"prga:{field}"] for field in C2_FIELDS)
        assert digest["prga:signature"] == "unsigned"
        assert digest["prga:trace"] == summary["hashes"]["trace"]


def test_dependency_hashes_are_of_what_the_trace_holds(prga, trace, document):
    intents = prga("export", trace, "--format", "intents").splitlines()
    for digest in of_type(document, "prga:C2"):
        number = digest["prga:intent"]
        hashes = dict(pair.split("=") for pair in digest["prga:dependency_hashes"])
        verified = digest["prga:retention_class"] == "verified-commit"
        assert hashes.keys() == {"scenario", "c0"} | ({"c1"} if verified else set())
        texts = {
            name: document["entity"][
                "run:scenario" if name == "scenario" else f"run:{name}-{number}"
            ]
            for name in hashes
        }
        texts = {name: entity["prov:value"].encode() for name, entity in texts.items()}
        assert hashes == {
            name: blake3(text).hexdigest() for name, text in texts.items()
        }
        assert texts["scenario"] in trace.read_bytes()
        intent = json.loads(intents[number - 1])
        assert json.loads(texts["c0"]) | {"at": intent["at"]} == intent


def test_another_library_accepts_the_signatures_as_the_manual_gives_them(
    prga, trace, tmp_path
):
    public = new_key(tmp_path / "key.pem")
    document = export(prga, trace, "--key", tmp_path / "key.pem")
    signature = take_signature(document["agent"]["run:signer"])
    hashes = sorted(
        blake3(canonical([section, identifier, statement])).digest()
        for section, statements in document.items()
        for identifier, statement in statements.items()
    )
    public.verify(
        signature, b"prga prov 1\n" + blake3(b"".join(hashes)).hexdigest().encode()
    )
    for digest in of_type(document, "prga:C2"):
        signature = take_signature(digest)
        public.verify(signature, b"prga c2 1\n" + canonical(digest))


def test_check_prov_passes_only_the_signed_document_and_its_key(
    prga, trace, summary, tmp_path
):
    new_key(tmp_path / "key.pem")
    new_key(tmp_path / "other.pem")
    document, path = (
        export(prga, trace, "--key", tmp_path / "key.pem"),
        tmp_path / "prov.json",
    )
    path.write_text(json.dumps(document, indent=1, sort_keys=True))
    checked = json.loads(
        prga("check-prov", path, "--key", tmp_path / "key.pub", "--json")
    )
    assert (checked["trace"], checked["fault"]) == (summary["hashes"]["trace"], None)
    prga("check-prov", path, "--key", tmp_path / "other.pub", code=1)
    prga("export", trace, "--format", "prov", "--key", tmp_path / "key.pub", code=2)

    del document["entity"]["run:decision-2"]
    path.write_text(json.dumps(document))
    prga("check-prov", path, "--key", tmp_path / "key.pub", code=1)
