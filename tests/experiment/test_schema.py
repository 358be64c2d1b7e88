"""The JSON schema of a config."""

import json

import jsonschema
import yaml

from greekbench.experiment.reading.bundled import bundled_configs
from tests.helpers import BS, cli, config


def test_the_schema_accepts_the_bundled_configs_and_catches_slips():
    validator = jsonschema.Draft7Validator(json.loads(cli("schema").stdout))
    validator.check_schema(validator.schema)
    for text in [
        *(path.read_text(encoding="utf-8") for path in bundled_configs().values()),
        cli("init").stdout,
    ]:
        validator.validate(yaml.safe_load(text))
    for slip in (
        {"sampels": 1},
        {"model": BS | {"nu": 1}},
        {"estimators": ["pathwsie"]},
        {"samples": "many"},
    ):
        assert not validator.is_valid(yaml.safe_load(config()) | slip)
