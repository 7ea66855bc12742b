# promtool test rules rules.test.yml
rule_files: [rules.yml]

tests:
  - name: a process that stays down, but not one that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="extraboard", instance="a"}', values: '0x10'}
      - {series: 'up{job="extraboard", instance="b"}', values: '1 1 1 1 0 0 0 1 1'}
      - {series: 'up{job="other", instance="c"}', values: '0x10'}
    alert_rule_test:
      - {alertname: ExtraboardDown, eval_time: 4m}
      - alertname: ExtraboardDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: extraboard, instance: a}
            exp_annotations:
              summary: "a does not answer. Read its log."

  - name: a service without a process, unless an outage explains it
    interval: 1m
    input_series:
      - {series: 'extraboard_parked_events{service="absence-ingest"}', values: '0x30'}
      - {series: 'extraboard_parked_events{service="scenarios"}', values: '0x30'}
      - {series: 'extraboard_parked_events{service="markup-solver"}', values: '0x30'}
      - {series: 'extraboard_parked_events{service="lineups"}', values: '0x30'}
      - {series: 'extraboard_parked_events{service="evaluator"}', values: '0x30'}
      - {series: 'extraboard_parked_events{service="console"}', values: '0x30'}
      - {series: 'extraboard_ready{instance="a"}', values: '1x15 0x10'}
    alert_rule_test:
      - {alertname: ExtraboardServiceMissing, eval_time: 9m}
      - alertname: ExtraboardServiceMissing
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, service: clock}
            exp_annotations:
              summary: "No process runs clock. Start one."
      - {alertname: ExtraboardServiceMissing, eval_time: 20m}

  - name: an outage is one alert for each process, and not one for each part
    interval: 1m
    input_series:
      - {series: 'extraboard_ready{instance="a"}', values: '0x20'}
      - {series: 'extraboard_failing{instance="a", part="relay"}', values: '1x20'}
      - {series: 'extraboard_ready{instance="b"}', values: '1x20'}
      - {series: 'extraboard_failing{instance="b", part="pruning"}', values: '1x20'}
      - {series: 'extraboard_failing{instance="b", part="relay"}', values: '0x20'}
    alert_rule_test:
      - {alertname: ExtraboardNotReady, eval_time: 4m}
      - alertname: ExtraboardNotReady
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: "a waits for its broker or database. Its /readyz says which."
      - {alertname: ExtraboardPartFailing, eval_time: 9m}
      - alertname: ExtraboardPartFailing
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, part: pruning}
            exp_annotations:
              summary: "pruning keeps failing in b. Read its log."

  - name: lag adds up over replicas, and an import that drains is no alert
    interval: 1m
    input_series:
      - {series: 'extraboard_lag_events{service="evaluator", instance="a"}', values: '600x20'}
      - {series: 'extraboard_lag_events{service="evaluator", instance="b"}', values: '600x20'}
      - {series: 'extraboard_lag_events{service="absence-ingest"}', values: '40000-4000x10 0x10'}
    alert_rule_test:
      - {alertname: ExtraboardLagging, eval_time: 14m}
      - alertname: ExtraboardLagging
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, service: evaluator}
            exp_annotations:
              summary: "evaluator is 1200 events behind. Add a replica or more processor time."

  - name: an outbox that only ages
    interval: 1m
    input_series:
      - {series: 'extraboard_outbox_age_seconds{instance="a"}', values: '0+60x20'}
      - {series: 'extraboard_outbox_age_seconds{instance="b"}', values: '0+60x20'}
    alert_rule_test:
      - {alertname: ExtraboardOutboxStuck, eval_time: 10m}
      - alertname: ExtraboardOutboxStuck
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Events do not leave the outbox. Check the broker."

  - name: dead letters, until they are dealt with
    interval: 1m
    input_series:
      - {series: 'extraboard_dead_letters{service="clock"}', values: '0 0 2 2 0 0'}
    alert_rule_test:
      - {alertname: ExtraboardDeadLetters, eval_time: 1m}
      - alertname: ExtraboardDeadLetters
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, service: clock}
            exp_annotations:
              summary: "clock has set records aside. See: extraboard dead-letters list"
      - {alertname: ExtraboardDeadLetters, eval_time: 5m}

  - name: events that stay parked
    interval: 1m
    input_series:
      - {series: 'extraboard_parked_events{service="clock"}', values: '3x40'}
      - {series: 'extraboard_parked_events{service="console"}', values: '3x20 0x20'}
    alert_rule_test:
      - {alertname: ExtraboardEventsParked, eval_time: 29m}
      - alertname: ExtraboardEventsParked
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning, service: clock}
            exp_annotations:
              summary: "clock holds events that wait, most often for settings. See: extraboard status"

  - name: two days without an absence
    interval: 1m
    input_series:
      - {series: 'extraboard_last_absence_age_seconds{division="north"}', values: '172500+60x20'}
      - {series: 'extraboard_last_absence_age_seconds{division="south"}', values: '86400+60x20'}
    alert_rule_test:
      - {alertname: ExtraboardNoAbsences, eval_time: 15m}
      - alertname: ExtraboardNoAbsences
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, division: north}
            exp_annotations:
              summary: "No absence of north has arrived for two days. Check its feed."

  - name: a markup that is an hour late, but not one that takes ten minutes
    interval: 1m
    input_series:
      - {series: 'extraboard_next_markup_seconds{division="north"}', values: '60-60x70'}
      - {series: 'extraboard_next_markup_seconds{division="south"}', values: '60-60x10 1209000-60x60'}
    alert_rule_test:
      - {alertname: ExtraboardMarkupLate, eval_time: 61m}
      - alertname: ExtraboardMarkupLate
        eval_time: 63m
        exp_alerts:
          - exp_labels: {severity: critical, division: north}
            exp_annotations:
              summary: "The markup of north is late, or waits for approval. See: extraboard status"

  - name: a wide gap
    interval: 1m
    input_series:
      - {series: 'extraboard_solve_gap_ratio{division="north"}', values: '0.05x20'}
      - {series: 'extraboard_solve_gap_ratio{division="south"}', values: '0.0001x20'}
    alert_rule_test:
      - {alertname: ExtraboardMarkupUnproven, eval_time: 9m}
      - alertname: ExtraboardMarkupUnproven
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, division: north}
            exp_annotations:
              summary: "The markup of north may be over 1% from the best. Raise its time limit."

  - name: short days, counted once over replicas
    interval: 1m
    input_series:
      - {series: 'extraboard_days_ahead{division="north", state="short", instance="a"}', values: '2x20'}
      - {series: 'extraboard_days_ahead{division="north", state="short", instance="b"}', values: '2x20'}
      - {series: 'extraboard_days_ahead{division="north", state="uncovered", instance="a"}', values: '1x20'}
      - {series: 'extraboard_days_ahead{division="south", state="tight", instance="a"}', values: '3x20'}
    alert_rule_test:
      - {alertname: ExtraboardDaysShort, eval_time: 9m}
      - alertname: ExtraboardDaysShort
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, division: north}
            exp_annotations:
              summary: "north is short on 3 of the next seven days. See its monitoring page."

  - name: one day that cannot be checked, but not a week whose markup ends
    interval: 1m
    input_series:
      - {series: 'extraboard_days_unchecked{division="north", instance="a"}', values: '1x70'}
      - {series: 'extraboard_days_unchecked{division="south", instance="a"}', values: '0x70'}
      - {series: 'extraboard_days_ahead{division="south", state="unknown", instance="a"}', values: '3x70'}
    alert_rule_test:
      - {alertname: ExtraboardCoverUnknown, eval_time: 59m}
      - alertname: ExtraboardCoverUnknown
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: warning, division: north}
            exp_annotations:
              summary: "Nobody can tell whether north is covered on 1 of the next seven days. Its monitoring page says why."

  - name: uncovered hours far above the band, but not just above it
    interval: 1m
    input_series:
      - {series: 'extraboard_uncovered_hours{division="north", kind="realized"}', values: '92x20'}
      - {series: 'extraboard_uncovered_hours{division="north", kind="high"}', values: '30x20'}
      - {series: 'extraboard_uncovered_hours{division="south", kind="realized"}', values: '35x20'}
      - {series: 'extraboard_uncovered_hours{division="south", kind="high"}', values: '30x20'}
    alert_rule_test:
      - {alertname: ExtraboardUncoveredAboveBand, eval_time: 9m}
      - alertname: ExtraboardUncoveredAboveBand
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, division: north}
            exp_annotations:
              summary: "north has left 92 hours uncovered, far above its band."

  - name: a critical alert that nobody has in hand
    interval: 1m
    input_series:
      - {series: 'extraboard_open_alerts{division="north", severity="critical", acknowledged="false"}', values: '1x20'}
      - {series: 'extraboard_open_alerts{division="south", severity="critical", acknowledged="false"}', values: '1x5 0x15'}
      - {series: 'extraboard_open_alerts{division="south", severity="critical", acknowledged="true"}', values: '0x5 1x15'}
    alert_rule_test:
      - {alertname: ExtraboardAlertUnattended, eval_time: 14m}
      - alertname: ExtraboardAlertUnattended
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, division: north}
            exp_annotations:
              summary: "Nobody has acknowledged a critical alert of north. See its alerts."

  - name: a scraper without a token
    interval: 1m
    input_series:
      - {series: 'extraboard_withheld_samples', values: '12x20'}
    alert_rule_test:
      - {alertname: ExtraboardDivisionsWithheld, eval_time: 9m}
      - alertname: ExtraboardDivisionsWithheld
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Prometheus may not see every division, so their rules are silent. Give it a viewer's token."
