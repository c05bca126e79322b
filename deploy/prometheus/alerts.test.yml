# Run by scripts/test-monitoring. Each problem starts at minute 10, and ends at minute 30.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="unreachable"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 14m, alertname: ColorTraceUnreachable }
      - eval_time: 15m
        alertname: ColorTraceUnreachable
        exp_alerts:
          - exp_labels: { kind: unreachable }
            exp_annotations:
              summary: A chain cannot be read
              runbook: docs/guides/operating.md#a-chain-is-down
      - { eval_time: 31m, alertname: ColorTraceUnreachable }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="not-converted"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 14m, alertname: ColorTraceNotConverted }
      - eval_time: 15m
        alertname: ColorTraceNotConverted
        exp_alerts:
          - exp_labels: { kind: not-converted }
            exp_annotations:
              summary: An upgrade was left half done
              runbook: docs/guides/upgrading.md#upgrading
      - { eval_time: 31m, alertname: ColorTraceNotConverted }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="not-bound"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 14m, alertname: ColorTraceNotBound }
      - eval_time: 15m
        alertname: ColorTraceNotBound
        exp_alerts:
          - exp_labels: { kind: not-bound }
            exp_annotations:
              summary: A route lacks its far end's network id, or has another
              runbook: docs/guides/operating.md#a-route-is-not-bound
      - { eval_time: 31m, alertname: ColorTraceNotBound }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="no-quorum"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 11m, alertname: ColorTraceNoQuorum }
      - eval_time: 12m
        alertname: ColorTraceNoQuorum
        exp_alerts:
          - exp_labels: { kind: no-quorum }
            exp_annotations:
              summary: Too few attesters can sign
              runbook: docs/guides/operating.md#there-is-no-quorum
      - { eval_time: 31m, alertname: ColorTraceNoQuorum }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="old-packet"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 11m, alertname: ColorTraceOldPacket }
      - eval_time: 12m
        alertname: ColorTraceOldPacket
        exp_alerts:
          - exp_labels: { kind: old-packet }
            exp_annotations:
              summary: A packet has been in flight for too long
              runbook: docs/guides/operating.md#a-transfer-has-not-arrived
      - { eval_time: 31m, alertname: ColorTraceOldPacket }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="keeper-cannot-pay"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceKeeperCannotPay }
      - eval_time: 20m
        alertname: ColorTraceKeeperCannotPay
        exp_alerts:
          - exp_labels: { kind: keeper-cannot-pay }
            exp_annotations:
              summary: A keeper cannot pay its fees
              runbook: docs/guides/operating.md#a-payer-is-low
      - { eval_time: 31m, alertname: ColorTraceKeeperCannotPay }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="keeper-behind"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceKeeperBehind }
      - eval_time: 20m
        alertname: ColorTraceKeeperBehind
        exp_alerts:
          - exp_labels: { kind: keeper-behind }
            exp_annotations:
              summary: The keeper has fallen behind
              runbook: docs/guides/operating.md#mint-does-not-follow-circulation
      - { eval_time: 31m, alertname: ColorTraceKeeperBehind }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="report-overdue"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceReportOverdue }
      - eval_time: 20m
        alertname: ColorTraceReportOverdue
        exp_alerts:
          - exp_labels: { kind: report-overdue }
            exp_annotations:
              summary: The vault lacks reports of what colors have earned
              runbook: docs/guides/operating.md#a-report-is-overdue
      - { eval_time: 31m, alertname: ColorTraceReportOverdue }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="route-choked"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceRouteChoked }
      - eval_time: 20m
        alertname: ColorTraceRouteChoked
        exp_alerts:
          - exp_labels: { kind: route-choked }
            exp_annotations:
              summary: Syncs and remints wait for a route's attribution limit
              runbook: docs/guides/operating.md#mint-does-not-follow-circulation
      - { eval_time: 31m, alertname: ColorTraceRouteChoked }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="low-payer"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceLowPayer }
      - eval_time: 20m
        alertname: ColorTraceLowPayer
        exp_alerts:
          - exp_labels: { kind: low-payer }
            exp_annotations:
              summary: A fee payer is low on SOL
              runbook: docs/guides/operating.md#a-payer-is-low
      - { eval_time: 31m, alertname: ColorTraceLowPayer }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="stale-price"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceStalePrice }
      - eval_time: 20m
        alertname: ColorTraceStalePrice
        exp_alerts:
          - exp_labels: { kind: stale-price }
            exp_annotations:
              summary: A collateral's price is stale or has jumped
              runbook: docs/guides/operating.md#a-price-is-stale-has-jumped-or-has-fallen
      - { eval_time: 31m, alertname: ColorTraceStalePrice }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="audit-failed"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 9m, alertname: ColorTraceAuditFailed }
      - eval_time: 10m
        alertname: ColorTraceAuditFailed
        exp_alerts:
          - exp_labels: { kind: audit-failed }
            exp_annotations:
              summary: The audit has failed
              runbook: docs/guides/operating.md#the-audit-fails
      - { eval_time: 31m, alertname: ColorTraceAuditFailed }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="wrong-endpoint"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceWrongEndpoint }
      - eval_time: 20m
        alertname: ColorTraceWrongEndpoint
        exp_alerts:
          - exp_labels: { kind: wrong-endpoint }
            exp_annotations:
              summary: An endpoint is on another cluster, or nothing records which is meant
              runbook: docs/guides/operating.md#an-endpoint-is-on-another-cluster
      - { eval_time: 31m, alertname: ColorTraceWrongEndpoint }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="shared-endpoint"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceSharedEndpoint }
      - eval_time: 20m
        alertname: ColorTraceSharedEndpoint
        exp_alerts:
          - exp_labels: { kind: shared-endpoint }
            exp_annotations:
              summary: Several attesters read one endpoint
              runbook: docs/guides/operating.md#attesters-share-an-endpoint
      - { eval_time: 31m, alertname: ColorTraceSharedEndpoint }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="exposed-endpoint"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceExposedEndpoint }
      - eval_time: 20m
        alertname: ColorTraceExposedEndpoint
        exp_alerts:
          - exp_labels: { kind: exposed-endpoint }
            exp_annotations:
              summary: Anyone on the machine can read an endpoint's URL
              runbook: docs/guides/operating.md#an-endpoint-is-exposed
      - { eval_time: 31m, alertname: ColorTraceExposedEndpoint }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="loose-limit"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceLooseLimit }
      - eval_time: 20m
        alertname: ColorTraceLooseLimit
        exp_alerts:
          - exp_labels: { kind: loose-limit }
            exp_annotations:
              summary: A limit lets everything through in a day
              runbook: docs/guides/operating.md#a-limit-bounds-nothing
      - { eval_time: 31m, alertname: ColorTraceLooseLimit }
  - interval: 1m
    input_series:
      - { series: 'colortrace_problems{kind="old-admin"}', values: 0x9 1x19 0x9 }
    alert_rule_test:
      - { eval_time: 19m, alertname: ColorTraceOldAdmin }
      - eval_time: 20m
        alertname: ColorTraceOldAdmin
        exp_alerts:
          - exp_labels: { kind: old-admin }
            exp_annotations:
              summary: A handover of the admin role is not finished
              runbook: docs/guides/operating.md#a-former-admin-still-holds-something
      - { eval_time: 31m, alertname: ColorTraceOldAdmin }
  - interval: 1m
    input_series:
      - { series: colortrace_statements_time_seconds, values: 0+60x19 1140x29 3000+60x9 }
    alert_rule_test:
      - { eval_time: 30m, alertname: ColorTraceIndexerBehind }
      - eval_time: 45m
        alertname: ColorTraceIndexerBehind
        exp_alerts:
          - exp_annotations:
              summary: Statements have fallen behind
              runbook: docs/guides/operating.md#the-indexer-is-behind
      - { eval_time: 52m, alertname: ColorTraceIndexerBehind }
  - interval: 1m
    input_series:
      - { series: 'up{job="colortrace"}', values: 1x9 0x19 }
      - { series: 'node_textfile_mtime_seconds{file="colortrace.prom"}', values: 0x29 }
    alert_rule_test:
      - { eval_time: 11m, alertname: ColorTraceSilent }
      - eval_time: 18m
        alertname: ColorTraceSilent
        exp_alerts:
          - exp_labels: { job: colortrace }
            exp_annotations: &silent
              summary: A service or the doctor has stopped reporting
              runbook: docs/guides/operating.md#a-service-is-down
          - exp_labels: { file: colortrace.prom }
            exp_annotations: *silent
