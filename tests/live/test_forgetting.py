import datetime as dt

from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.envelope import announce
from extraboard.runtime import outbox
from tests.support.commands import extraboard
from tests.support.garage import START, absence


def test_a_mistyped_division_is_forgotten_and_a_real_one_is_not(garage, tmp_path):
    def ask(*arguments):
        return extraboard(*arguments, "--data-dir", tmp_path / "garage")

    def parked():
        return {each["division"]: each["parked_events"] for each in ask("status", "--json").json["divisions"]}

    garage.configure()
    stray = announce(absence("a", START).model_copy(update={"division": "nroth"}), "test", garage.now)

    def send_stray():
        with garage.engine.begin() as connection:
            outbox.write(connection, "test", [stray])
        garage.settle()

    send_stray()
    assert parked() == {"north": 0, "nroth": 1}

    garage.watch(dt.timedelta(minutes=2))
    raised = garage.last(AlertRaised, division="nroth")

    assert "dropped: 1." in ask("forget", "nroth").out
    garage.watch(dt.timedelta(seconds=1))
    assert garage.last(AlertCleared, alert=raised.alert)
    assert parked() == {"north": 0}
    for name, cause in (("north", "has settings"), ("nroth", "is not a division")):
        refused = ask("forget", name)
        assert refused.code == 2 and cause in refused.err

    send_stray()
    assert parked() == {"north": 0, "nroth": 1}
