# Prometheus's rules. `promtool test rules alerts.test.yml` tests them.
groups:
  - name: moduland
    rules:
      - alert: ModulandDown
        expr: up{job="moduland"} == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "moduland serve does not answer, so nothing is known of the results"}
      - alert: ModulandDatabaseDown
        expr: moduland_database_up == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Neo4j does not answer"}
      - alert: ModulandRefreshFailing
        expr: moduland_refresh_failing == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.network }} can't be refreshed: moduland health has the cause"}
      - alert: ModulandWatcherOverdue
        expr: moduland_watcher_overdue == 1
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "The watcher of {{ $labels.network }} has died"}
      # For a refresh that hangs, and for a watcher that was stopped and not started again.
      - alert: ModulandResultOld
        expr: moduland_result_age_seconds > 2 * 3600 and max_over_time(moduland_watched[1d]) == 1
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.network }} has not been checked for two hours"}
      - alert: ModulandHookFailing
        expr: increase(moduland_hook_failures_total[30m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The hook of {{ $labels.network }} has failed"}
