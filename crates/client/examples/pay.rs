use colortrace_client::{read_keypair_file, Keypair, Network, Signer};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chain = Network::read("target/localnet/network.json")?.connect("primary")?;
    let (alice, to) = (read_keypair_file("target/localnet/keys/alice.json")?, Keypair::new());
    chain.mint(&alice, "blue", 100_000_000).await?;
    let paid = chain.transfer(&alice, to.pubkey(), 12_500_000).await?;
    println!("{} was paid 12.5 tokens in {}", to.pubkey(), paid.signature);
    Ok(())
}
