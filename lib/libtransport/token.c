#include "libtransport/token.h"

#include <ctype.h>
#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MIN_TOKEN_BYTES = 16,
    MAX_FILE_BYTES = 4096,
};

_Static_assert(SECRET_BYTES == crypto_auth_KEYBYTES, "a key is a secret's size");
_Static_assert(SECRET_BYTES == crypto_auth_BYTES, "so is a proof");

/* White space around the token does not count, so `echo` and any editor give the same one. */
static bool derive_key(struct token *token, const uint8_t *bytes, size_t size, struct error *error)
{
    if (size > MAX_FILE_BYTES) {
        return error_set(error, "it has more than %d bytes", MAX_FILE_BYTES);
    }
    for (; size > 0 && isspace(bytes[0]); size--) {
        bytes++;
    }
    while (size > 0 && isspace(bytes[size - 1])) {
        size--;
    }
    if (size < MIN_TOKEN_BYTES) {
        return error_set(error,
                         "it has %zu bytes, and needs at least %d; make one with `head -c 32 "
                         "/dev/urandom | base64`",
                         size, MIN_TOKEN_BYTES);
    }
    ASSERT(sodium_init() >= 0);
    crypto_generichash(token->key, sizeof token->key, bytes, size, NULL, 0);
    token->is_set = true;
    return true;
}

static bool read_token(struct token *token, const char *path, struct error *error)
{
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return error_set(error, "%s", strerror(errno));
    }
    uint8_t bytes[MAX_FILE_BYTES + 1];
    size_t size = fread(bytes, 1, sizeof bytes, file);
    bool ok = ferror(file) ? error_set(error, "%s", strerror(errno))
                           : derive_key(token, bytes, size, error);
    fclose(file);
    sodium_memzero(bytes, sizeof bytes);
    return ok;
}

bool token_load(struct token *token, const char *path, struct error *error)
{
    *token = (struct token){0};
    if (path == NULL) {
        path = getenv(TOKEN_VARIABLE);
        if (path == NULL || *path == '\0') {
            return true;
        }
    }
    return read_token(token, path, error) ||
           error_prefix(error, "cannot use the token file %.300s: ", path);
}

struct secret token_new_nonce(void)
{
    struct secret nonce;
    randombytes_buf(nonce.bytes, sizeof nonce.bytes);
    return nonce;
}

struct secret token_prove(const struct token *token, enum prover prover, const struct hello *hello,
                          const struct secret *challenge)
{
    struct buffer claim = {0};
    hello_encode(hello, &claim);
    buffer_append(&claim, challenge->bytes, sizeof challenge->bytes);
    buffer_append(&claim, &(uint8_t){(uint8_t)prover}, 1);
    struct secret proof;
    crypto_auth(proof.bytes, claim.bytes, claim.size, token->key);
    buffer_free(&claim);
    return proof;
}

bool token_proofs_match(const struct secret *one, const struct secret *other)
{
    return sodium_memcmp(one->bytes, other->bytes, SECRET_BYTES) == 0;
}
