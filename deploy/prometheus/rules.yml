# Replicas read most figures from the same database, so the rules take their max and not their sum.
groups:
  - name: extraboard-processes
    rules:
      - alert: ExtraboardDown
        expr: up{job="extraboard"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log."

      # Where targets are discovered, a service without any process has no `up` to be 0.
      - alert: ExtraboardServiceMissing
        expr: |
          (
               absent(extraboard_parked_events{service="absence-ingest"})
            or absent(extraboard_parked_events{service="scenarios"})
            or absent(extraboard_parked_events{service="markup-solver"})
            or absent(extraboard_parked_events{service="lineups"})
            or absent(extraboard_parked_events{service="evaluator"})
            or absent(extraboard_parked_events{service="clock"})
            or absent(extraboard_parked_events{service="console"})
          ) unless on () (extraboard_ready == 0 or up{job="extraboard"} == 0)
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "No process runs {{ $labels.service }}. Start one."

      - alert: ExtraboardNotReady
        expr: extraboard_ready == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} waits for its broker or database. Its /readyz says which."

      - alert: ExtraboardPartFailing
        expr: extraboard_failing == 1 unless on (instance) extraboard_ready == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} keeps failing in {{ $labels.instance }}. Read its log."

  - name: extraboard-events
    rules:
      - alert: ExtraboardLagging
        expr: sum by (service) (extraboard_lag_events) > 1000
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} is {{ $value }} events behind. Add a replica or more processor time."

      - alert: ExtraboardOutboxStuck
        expr: max(extraboard_outbox_age_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Events do not leave the outbox. Check the broker."

      - alert: ExtraboardDeadLetters
        expr: max by (service) (extraboard_dead_letters) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} has set records aside. See: extraboard dead-letters list"

      - alert: ExtraboardEventsParked
        expr: max by (service) (extraboard_parked_events) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} holds events that wait, most often for settings. See: extraboard status"

  - name: extraboard-divisions
    rules:
      - alert: ExtraboardDaysShort
        expr: sum by (division) (max by (division, state) (extraboard_days_ahead{state=~"short|uncovered"})) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.division }} is short on {{ $value }} of the next seven days. See its monitoring page."

      - alert: ExtraboardCoverUnknown
        expr: min by (division) (extraboard_days_unchecked) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Nobody can tell whether {{ $labels.division }} is covered on {{ $value }} of the next seven days. Its monitoring page says why."

      - alert: ExtraboardUncoveredAboveBand
        expr: |
          max by (division) (extraboard_uncovered_hours{kind="realized"})
            > 1.5 * max by (division) (extraboard_uncovered_hours{kind="high"}) + 8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.division }} has left {{ $value }} hours uncovered, far above its band."

      - alert: ExtraboardAlertUnattended
        expr: max by (division) (extraboard_open_alerts{severity="critical", acknowledged="false"}) > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "Nobody has acknowledged a critical alert of {{ $labels.division }}. See its alerts."

      - alert: ExtraboardDivisionsWithheld
        expr: max(extraboard_withheld_samples) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Prometheus may not see every division, so their rules are silent. Give it a viewer's token."

      - alert: ExtraboardNoAbsences
        expr: min by (division) (extraboard_last_absence_age_seconds) > 2 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "No absence of {{ $labels.division }} has arrived for two days. Check its feed."

      - alert: ExtraboardMarkupLate
        expr: max by (division) (extraboard_next_markup_seconds) < 0
        for: 1h
        labels: {severity: critical}
        annotations:
          summary: "The markup of {{ $labels.division }} is late, or waits for approval. See: extraboard status"

      - alert: ExtraboardMarkupUnproven
        expr: max by (division) (extraboard_solve_gap_ratio) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The markup of {{ $labels.division }} may be over 1% from the best. Raise its time limit."
