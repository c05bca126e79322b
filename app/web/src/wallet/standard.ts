import {
  address,
  assertIsTransactionWithinSizeLimit,
  getCompiledTransactionMessageDecoder,
  getTransactionDecoder,
  getTransactionEncoder,
  getTransactionLifetimeConstraintFromCompiledTransactionMessage,
  type Transaction,
  type TransactionModifyingSigner,
  type TransactionWithLifetime,
} from "@solana/kit";
import {
  SolanaSignTransaction,
  type SolanaSignTransactionFeature,
} from "@solana/wallet-standard-features";
import type { Wallet, WalletAccount, WalletWithFeatures } from "@wallet-standard/base";
import {
  StandardConnect,
  type StandardConnectFeature,
  StandardDisconnect,
  type StandardDisconnectFeature,
  StandardEvents,
  type StandardEventsFeature,
} from "@wallet-standard/features";

import type { Connector } from "./connection";

type SolanaWallet = WalletWithFeatures<
  StandardConnectFeature &
    SolanaSignTransactionFeature &
    Partial<StandardEventsFeature & StandardDisconnectFeature>
>;

/** The wallet only signs. It cannot send, because it does not know the chains' endpoints. */
export function isSolanaWallet(wallet: Wallet): wallet is SolanaWallet {
  return StandardConnect in wallet.features && SolanaSignTransaction in wallet.features;
}

export function standardConnector(wallet: SolanaWallet): Connector {
  return {
    name: wallet.name,
    icon: wallet.icon,
    async connect(silent, report) {
      const follow = (accounts: readonly WalletAccount[]): boolean => {
        const account = accounts.find(({ chains }) => chains.some((c) => c.startsWith("solana:")));
        report(account && { name: wallet.name, signer: signerOf(wallet, account) });
        return account !== undefined;
      };
      const { accounts } = await wallet.features[StandardConnect].connect({ silent });
      if (!follow(accounts)) throw new Error(`${wallet.name} offered no Solana account.`);
      const stopListening = wallet.features[StandardEvents]?.on("change", (change) => {
        if (change.accounts) follow(change.accounts);
      });
      return () => {
        stopListening?.();
        void wallet.features[StandardDisconnect]?.disconnect();
      };
    },
  };
}

/** A modifying signer, because a wallet may add instructions of its own before it signs. */
function signerOf(wallet: SolanaWallet, account: WalletAccount): TransactionModifyingSigner {
  return {
    address: address(account.address),
    async modifyAndSignTransactions(transactions) {
      const outputs = await wallet.features[SolanaSignTransaction].signTransaction(
        ...transactions.map((transaction) => ({
          account,
          transaction: new Uint8Array(getTransactionEncoder().encode(transaction)),
        })),
      );
      return Promise.all(
        outputs.map(async ({ signedTransaction }, index) => {
          const signed = getTransactionDecoder().decode(signedTransaction);
          assertIsTransactionWithinSizeLimit(signed);
          return { ...signed, lifetimeConstraint: await lifetimeOf(signed, transactions[index]) };
        }),
      );
    },
  };
}

/** The bytes do not say when a blockhash expires, so the original's answer is kept if it can be. */
async function lifetimeOf(
  signed: Transaction,
  original?: Transaction & Partial<TransactionWithLifetime>,
): Promise<TransactionWithLifetime["lifetimeConstraint"]> {
  const message = getCompiledTransactionMessageDecoder().decode(signed.messageBytes);
  const known = original?.lifetimeConstraint;
  return known && "blockhash" in known && known.blockhash === message.lifetimeToken
    ? known
    : getTransactionLifetimeConstraintFromCompiledTransactionMessage(message);
}
