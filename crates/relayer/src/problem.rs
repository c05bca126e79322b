//! The kinds of thing that can be wrong with a running network.

use serde::Serialize;

/// Alert rules and scripts depend on these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Unreachable,
    NoQuorum,
    OldPacket,
    KeeperCannotPay,
    KeeperBehind,
    ReportOverdue,
    RouteChoked,
    LowPayer,
    StalePrice,
    AuditFailed,
    NotConverted,
    NotBound,
    WrongEndpoint,
    SharedEndpoint,
    ExposedEndpoint,
    LooseLimit,
    OldAdmin,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Problem {
    pub kind: Kind,
    pub message: String,
}

impl Kind {
    pub const ALL: &[Self] = &[
        Self::Unreachable,
        Self::NoQuorum,
        Self::OldPacket,
        Self::KeeperCannotPay,
        Self::KeeperBehind,
        Self::ReportOverdue,
        Self::RouteChoked,
        Self::LowPayer,
        Self::StalePrice,
        Self::AuditFailed,
        Self::NotConverted,
        Self::NotBound,
        Self::WrongEndpoint,
        Self::SharedEndpoint,
        Self::ExposedEndpoint,
        Self::LooseLimit,
        Self::OldAdmin,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::NoQuorum => "no-quorum",
            Self::OldPacket => "old-packet",
            Self::KeeperCannotPay => "keeper-cannot-pay",
            Self::KeeperBehind => "keeper-behind",
            Self::ReportOverdue => "report-overdue",
            Self::RouteChoked => "route-choked",
            Self::LowPayer => "low-payer",
            Self::StalePrice => "stale-price",
            Self::AuditFailed => "audit-failed",
            Self::NotConverted => "not-converted",
            Self::NotBound => "not-bound",
            Self::WrongEndpoint => "wrong-endpoint",
            Self::SharedEndpoint => "shared-endpoint",
            Self::ExposedEndpoint => "exposed-endpoint",
            Self::LooseLimit => "loose-limit",
            Self::OldAdmin => "old-admin",
        }
    }

    pub fn because(self, message: String) -> Problem {
        Problem { kind: self, message }
    }
}

impl Serialize for Kind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
