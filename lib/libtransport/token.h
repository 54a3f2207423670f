/* The cluster's shared secret. It never crosses a link: each side shows a keyed hash instead. */
#pragma once

#include "proto/control_codec.h"

#define TOKEN_VARIABLE "RECXL_TOKEN_FILE"
#define TOKEN_HELP \
    "  --token-file FILE     the cluster's token (default: $" TOKEN_VARIABLE ", or none)\n"

/* All zeroes is no token. */
struct token {
    bool is_set;
    uint8_t key[SECRET_BYTES];
};

/* So that neither side's proof can be passed off as the other's. */
enum prover {
    PROVER_CALLER = 1,
    PROVER_SWITCH,
};

/* With a NULL path it takes the file that TOKEN_VARIABLE names, or else gives no token. */
bool token_load(struct token *token, const char *path, struct error *error);

/* The rest are only for a process that has loaded a token. */
struct secret token_new_nonce(void);
/* A proof covers both sides' nonces and all that the hello claims, so it is of use only once. */
struct secret token_prove(const struct token *token, enum prover prover, const struct hello *hello,
                          const struct secret *challenge);
/* Takes the same time wherever the two differ. */
bool token_proofs_match(const struct secret *one, const struct secret *other);
