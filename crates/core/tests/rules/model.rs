use crate::support::model::Bound;

#[test]
fn slow_every_interleaving_of_one_token_and_two_packets() {
    println!("{} states", Bound { tokens: 1, packets: 2 }.check());
}

#[test]
fn slow_every_interleaving_of_two_tokens_and_one_packet() {
    println!("{} states", Bound { tokens: 2, packets: 1 }.check());
}
