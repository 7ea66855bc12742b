global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [rules.yml]

scrape_configs:
  - job_name: extraboard
    static_configs:
      - targets:
          - absence-ingest:8000
          - scenarios:8000
          - markup-solver:8000
          - lineups:8000
          - evaluator:8000
          - clock:8000
          - console:8000
