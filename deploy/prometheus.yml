# See docs/unattended.md.
global:
  scrape_interval: 30s
  evaluation_interval: 30s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: moduland
    authorization:
      credentials_file: token
    static_configs:
      - targets: ["127.0.0.1:8050"]
