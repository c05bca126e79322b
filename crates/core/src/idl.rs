//! Shows each unit in the IDL as the plain type that it wraps.

use anchor_lang::idl::types::{IdlArrayLen, IdlType, IdlTypeDef, IdlTypeDefTy};
use anchor_lang::IdlBuild;

use crate::{ChainId, ColorId, ColorName, Delta, Flag, Wide, WireAddress};

macro_rules! alias {
    ($($name:ty => $alias:expr),* $(,)?) => {$(
        impl IdlBuild for $name {
            fn create_type() -> Option<IdlTypeDef> {
                Some(IdlTypeDef {
                    name: Self::get_full_path(),
                    docs: Vec::new(),
                    serialization: Default::default(),
                    repr: None,
                    generics: Vec::new(),
                    ty: IdlTypeDefTy::Type { alias: $alias },
                })
            }
        }
    )*};
}

alias! {
    ChainId => IdlType::U16,
    ColorId => IdlType::U32,
    ColorName => IdlType::Array(Box::new(IdlType::U8), IdlArrayLen::Value(32)),
    Delta => IdlType::I128,
    Flag => IdlType::Bool,
    Wide => IdlType::U128,
    WireAddress => IdlType::Pubkey,
}
