rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="moduland"}', values: 1x10 0x10}
      - {series: moduland_database_up, values: 1 0 0 1x7 0x10}
      - {series: 'moduland_refresh_failing{network="shop"}', values: 0 1 1 0x7 1x10}
      - {series: 'moduland_watcher_overdue{network="shop"}', values: 0 1 0x8 1x10}
      - {series: 'moduland_hook_failures_total{network="shop"}', values: 3x10 4x10}
    alert_rule_test:
      # A short fault is no alarm.
      - {eval_time: 2m, alertname: ModulandDown}
      - {eval_time: 2m, alertname: ModulandDatabaseDown}
      - {eval_time: 2m, alertname: ModulandRefreshFailing}
      - {eval_time: 1m, alertname: ModulandWatcherOverdue}
      - {eval_time: 9m, alertname: ModulandHookFailing}
      - eval_time: 20m
        alertname: ModulandDown
        exp_alerts:
          - exp_labels: {severity: critical, job: moduland}
            exp_annotations: {summary: "moduland serve does not answer, so nothing is known of the results"}
      - eval_time: 20m
        alertname: ModulandDatabaseDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Neo4j does not answer"}
      - eval_time: 20m
        alertname: ModulandRefreshFailing
        exp_alerts:
          - exp_labels: {severity: critical, network: shop}
            exp_annotations: {summary: "shop can't be refreshed: moduland health has the cause"}
      - eval_time: 20m
        alertname: ModulandWatcherOverdue
        exp_alerts:
          - exp_labels: {severity: critical, network: shop}
            exp_annotations: {summary: "The watcher of shop has died"}
      - eval_time: 20m
        alertname: ModulandHookFailing
        exp_alerts:
          - exp_labels: {severity: warning, network: shop}
            exp_annotations: {summary: "The hook of shop has failed"}
  - interval: 1m
    input_series:
      - {series: 'moduland_result_age_seconds{network="stopped"}', values: 0+60x130}
      - {series: 'moduland_watched{network="stopped"}', values: 1 0x129}
      - {series: 'moduland_result_age_seconds{network="run once"}', values: 0+60x130}
      - {series: 'moduland_watched{network="run once"}', values: 0x130}
    alert_rule_test:
      - {eval_time: 110m, alertname: ModulandResultOld}
      - eval_time: 130m
        alertname: ModulandResultOld
        exp_alerts:
          - exp_labels: {severity: warning, network: stopped}
            exp_annotations: {summary: "stopped has not been checked for two hours"}
