# Prometheus alert rules. Scrape the services as the job `colortrace`, and node_exporter's textfiles for
# what colortrace-doctor.timer writes. Each runbook is a heading in the repository's docs.
groups:
  - name: colortrace
    rules:
      - alert: ColorTraceUnreachable
        expr: colortrace_problems{kind="unreachable"} > 0
        for: 5m
        annotations:
          summary: A chain cannot be read
          runbook: docs/guides/operating.md#a-chain-is-down
      - alert: ColorTraceNotConverted
        expr: colortrace_problems{kind="not-converted"} > 0
        for: 5m
        annotations:
          summary: An upgrade was left half done
          runbook: docs/guides/upgrading.md#upgrading
      - alert: ColorTraceNotBound
        expr: colortrace_problems{kind="not-bound"} > 0
        for: 5m
        annotations:
          summary: A route lacks its far end's network id, or has another
          runbook: docs/guides/operating.md#a-route-is-not-bound
      - alert: ColorTraceNoQuorum
        expr: colortrace_problems{kind="no-quorum"} > 0
        for: 2m
        annotations:
          summary: Too few attesters can sign
          runbook: docs/guides/operating.md#there-is-no-quorum
      - alert: ColorTraceOldPacket
        expr: colortrace_problems{kind="old-packet"} > 0
        for: 2m
        annotations:
          summary: A packet has been in flight for too long
          runbook: docs/guides/operating.md#a-transfer-has-not-arrived
      - alert: ColorTraceKeeperCannotPay
        expr: colortrace_problems{kind="keeper-cannot-pay"} > 0
        for: 10m
        annotations:
          summary: A keeper cannot pay its fees
          runbook: docs/guides/operating.md#a-payer-is-low
      - alert: ColorTraceKeeperBehind
        expr: colortrace_problems{kind="keeper-behind"} > 0
        for: 10m
        annotations:
          summary: The keeper has fallen behind
          runbook: docs/guides/operating.md#mint-does-not-follow-circulation
      - alert: ColorTraceReportOverdue
        expr: colortrace_problems{kind="report-overdue"} > 0
        for: 10m
        annotations:
          summary: The vault lacks reports of what colors have earned
          runbook: docs/guides/operating.md#a-report-is-overdue
      - alert: ColorTraceRouteChoked
        expr: colortrace_problems{kind="route-choked"} > 0
        for: 10m
        annotations:
          summary: Syncs and remints wait for a route's attribution limit
          runbook: docs/guides/operating.md#mint-does-not-follow-circulation
      - alert: ColorTraceLowPayer
        expr: colortrace_problems{kind="low-payer"} > 0
        for: 10m
        annotations:
          summary: A fee payer is low on SOL
          runbook: docs/guides/operating.md#a-payer-is-low
      - alert: ColorTraceStalePrice
        expr: colortrace_problems{kind="stale-price"} > 0
        for: 10m
        annotations:
          summary: A collateral's price is stale or has jumped
          runbook: docs/guides/operating.md#a-price-is-stale-has-jumped-or-has-fallen
      - alert: ColorTraceAuditFailed
        expr: colortrace_problems{kind="audit-failed"} > 0
        for: 0m
        annotations:
          summary: The audit has failed
          runbook: docs/guides/operating.md#the-audit-fails
      - alert: ColorTraceWrongEndpoint
        expr: colortrace_problems{kind="wrong-endpoint"} > 0
        for: 10m
        annotations:
          summary: An endpoint is on another cluster, or nothing records which is meant
          runbook: docs/guides/operating.md#an-endpoint-is-on-another-cluster
      - alert: ColorTraceSharedEndpoint
        expr: colortrace_problems{kind="shared-endpoint"} > 0
        for: 10m
        annotations:
          summary: Several attesters read one endpoint
          runbook: docs/guides/operating.md#attesters-share-an-endpoint
      - alert: ColorTraceExposedEndpoint
        expr: colortrace_problems{kind="exposed-endpoint"} > 0
        for: 10m
        annotations:
          summary: Anyone on the machine can read an endpoint's URL
          runbook: docs/guides/operating.md#an-endpoint-is-exposed
      - alert: ColorTraceLooseLimit
        expr: colortrace_problems{kind="loose-limit"} > 0
        for: 10m
        annotations:
          summary: A limit lets everything through in a day
          runbook: docs/guides/operating.md#a-limit-bounds-nothing
      - alert: ColorTraceOldAdmin
        expr: colortrace_problems{kind="old-admin"} > 0
        for: 10m
        annotations:
          summary: A handover of the admin role is not finished
          runbook: docs/guides/operating.md#a-former-admin-still-holds-something
      - alert: ColorTraceIndexerBehind
        expr: time() - colortrace_statements_time_seconds > 900
        for: 5m
        annotations:
          summary: Statements have fallen behind
          runbook: docs/guides/operating.md#the-indexer-is-behind
      - alert: ColorTraceSilent
        expr: up{job="colortrace"} == 0 or time() - node_textfile_mtime_seconds{file=~".*colortrace.prom"} > 900
        for: 2m
        annotations:
          summary: A service or the doctor has stopped reporting
          runbook: docs/guides/operating.md#a-service-is-down
