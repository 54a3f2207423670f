#include "tools/recxl-cc/rewriter/assembly_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r"
#define TOUCHES "touches memory, and is not a move, a locked instruction or an exchange"
#define RAW_BYTES "is given as raw bytes"

enum {
    PREFIX_DS = 0x3e, /* it pads a clflush, so that the other can be patched in */
    PREFIX_DATA16 = 0x66,
};

struct reader {
    struct assembly found;
    const struct assembly_operands *operands;
    unsigned mentions[NO_OPERAND + 1];
    bool jumps;
    bool computes; /* some register may have changed by now */

    /* The instruction in hand. Its prefixes may stand in statements of their own. */
    size_t start;
    size_t end;
    bool locked;
    bool repeated;
    uint8_t bytes[4];
    size_t byte_count;
};

static struct assembly_step *add_step(struct reader *reader, enum step_kind kind)
{
    struct assembly *found = &reader->found;
    if (found->step_count == MAX_ASSEMBLY_STEPS) {
        found->refusal = "has more than 32 accesses, flushes and fences";
        found->step_count--;
    }
    struct assembly_step *step = &found->steps[found->step_count++];
    *step = (struct assembly_step){kind, NO_OPERAND, .bit_index = NO_OPERAND,
                                   .start = reader->start, .end = reader->end};
    return step;
}

static char *trim(char *text)
{
    text += strspn(text, BLANKS);
    for (size_t end = strlen(text); end > 0 && strchr(BLANKS, text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

/* The input that the register of this name holds, as "rax" does for "a"(pointer). */
static unsigned operand_in(const struct reader *reader, const char *name)
{
    unsigned operand = reader->computes || name[0] != 'r' ? NO_OPERAND : 0;
    while (operand < NO_OPERAND &&
           strncmp(reader->operands->registers[operand], name + 1, 2) != 0) {
        operand++;
    }
    return operand;
}

/* Only "$N" for an operand in memory, and "($N)" after a number, can be redirected. */
static void read_address(const struct reader *reader, const char *text, struct assembly_step *step)
{
    const char *end = NULL;
    char *rest = NULL;
    step->displacement = (int32_t)strtol(text, &rest, 0);
    if (assembly_is(text, "$@(+([0-9])|\\{+([0-9])?(:[bwkq])\\})")) {
        unsigned operand = assembly_operand(text, &end);
        step->operand = operand != NO_OPERAND && has_bit(reader->operands->memory, operand)
                            ? operand
                            : NO_OPERAND;
    } else if (assembly_is(rest, "\\($@(+([0-9])|\\{+([0-9])?(:q)\\})\\)")) {
        step->operand = assembly_operand(rest + 1, &end);
    } else if (step->kind == STEP_FLUSH && assembly_is(rest, "\\(%r??\\)")) {
        step->operand = operand_in(reader, rest + 2);
    }
}

static struct assembly_step *add_flush(struct reader *reader, enum recxl_flush kind)
{
    struct assembly_step *step = add_step(reader, STEP_FLUSH);
    step->flush = kind;
    reader->byte_count = 0;
    return step;
}

/* Assemblers that knew neither clflushopt nor clwb were given a prefix and an older instruction. */
static bool read_flush(struct reader *reader, const char *mnemonic, const char *address)
{
    unsigned prefix = reader->byte_count == 1 ? reader->bytes[0] : 0;
    bool has_data16 = prefix == PREFIX_DATA16;
    if (reader->byte_count > 0 && !has_data16 && prefix != PREFIX_DS) {
        return false;
    }
    if (assembly_is(mnemonic, has_data16 ? "xsaveopt" : "clwb")) {
        read_address(reader, address, add_flush(reader, RECXL_CLWB));
    } else if (assembly_is(mnemonic, has_data16 ? "clflush" : "clflushopt")) {
        read_address(reader, address, add_flush(reader, RECXL_CLFLUSHOPT));
    } else if (assembly_is(mnemonic, "clflush")) {
        read_address(reader, address, add_flush(reader, RECXL_CLFLUSH));
    } else {
        return false;
    }
    return true;
}

/* Or they were given the whole instruction: 0f ae, and a byte for the operation and register. */
static void read_encoded_flush(struct reader *reader)
{
    static const char *const BASES[] = {"rax", "rcx", "rdx", "rbx", "", "", "rsi", "rdi"};
    bool has_data16 = reader->bytes[0] == PREFIX_DATA16;
    const uint8_t *code = reader->bytes + has_data16;
    if (reader->byte_count != 3U + has_data16 || code[0] != 0x0f || code[1] != 0xae) {
        return;
    }
    unsigned operand = operand_in(reader, BASES[code[2] % 8]);
    if (code[2] / 8 == 7) {
        add_flush(reader, has_data16 ? RECXL_CLFLUSHOPT : RECXL_CLFLUSH)->operand = operand;
    } else if (code[2] / 8 == 6 && has_data16) {
        add_flush(reader, RECXL_CLWB)->operand = operand;
    }
}

static void read_bytes(struct reader *reader, char *list)
{
    while (list != NULL) {
        char *end = NULL;
        unsigned long byte = strtoul(trim(strsep(&list, ",")), &end, 0);
        if (*end != '\0' || reader->byte_count == sizeof reader->bytes) {
            reader->found.refusal = RAW_BYTES;
            return;
        }
        reader->bytes[reader->byte_count++] = (uint8_t)byte;
        read_encoded_flush(reader);
    }
}

enum place {
    PLACE_REGISTER,
    PLACE_PRIVATE,
    PLACE_SHARED,
};

static enum place place_of(const struct reader *reader, const char *text)
{
    const struct assembly_operands *operands = reader->operands;
    if (assembly_is(text, "*\\(%[re]sp\\)")) {
        return PLACE_PRIVATE;
    }
    if (strchr(text, '[') != NULL ||
        (assembly_is(text, "*\\(*([ ])[%$,]*") && !assembly_is(text, "*\\(%st*"))) {
        return PLACE_SHARED;
    }
    for (const char *at = text; (at = strchr(at, '$')) != NULL;) {
        unsigned operand = assembly_operand(at, &at);
        if (operand != NO_OPERAND && has_bit(operands->memory, operand)) {
            return has_bit(operands->private, operand) ? PLACE_PRIVATE : PLACE_SHARED;
        }
    }
    return PLACE_REGISTER;
}

/* These reach past the memory that their operand's type says they have. */
static void read_wide_atomic(struct reader *reader, const char *mnemonic, const char *first,
                             struct assembly_step *step)
{
    const char *end = NULL;
    if (assembly_is(mnemonic, "cmpxchg16b")) {
        step->bytes = 16;
    } else if (assembly_is(mnemonic, "bt[src]?([wlq])") && strncmp(first, "$$", 2) != 0) {
        const char move[] = {'m', 'o', 'v', mnemonic[3], '\0'};
        step->bytes = assembly_move_bytes(move, first, reader->operands);
        step->bit_index = *first == '$' ? assembly_operand(first, &end) : NO_OPERAND;
        if (step->bit_index == NO_OPERAND || step->bytes == 0) {
            step->operand = NO_OPERAND;
        }
    }
}

static void read_access(struct reader *reader, const char *mnemonic, char *const *words,
                        size_t count, size_t index, bool is_atomic)
{
    enum step_kind store = assembly_is(mnemonic, "?(v)movnt*") ? STEP_STREAM : STEP_STORE;
    struct assembly_step *step = add_step(reader, is_atomic    ? STEP_ATOMIC
                                                  : index == 0 ? STEP_LOAD
                                                               : store);
    read_address(reader, words[index], step);
    if (is_atomic) {
        read_wide_atomic(reader, mnemonic, words[0], step);
    } else if (count == 2 && !assembly_is(words[1], "*%k[0-7]*")) {
        step->bytes = assembly_move_bytes(mnemonic, words[1 - index], reader->operands);
    }
    if (!is_atomic && step->bytes == 0) {
        reader->found.refusal = TOUCHES;
    }
}

/* An address with an index falls apart at its commas, and is refused for its first part. */
static void read_operands(struct reader *reader, const char *mnemonic, char *text)
{
    for (const char *at = text; (at = strchr(at, '$')) != NULL;) {
        reader->mentions[assembly_operand(at, &at)]++;
    }
    char *words[8];
    size_t count = 0;
    while (text != NULL && count < COUNT_OF(words) && !assembly_is(mnemonic, "lea*")) {
        words[count++] = trim(strsep(&text, ","));
    }
    bool is_atomic = reader->locked || assembly_is(mnemonic, "xchg?([bwlq])");
    for (size_t i = 0; i < count; i++) {
        enum place place =
            assembly_is(words[i], "*\\(") ? PLACE_SHARED : place_of(reader, words[i]);
        if (place == PLACE_SHARED) {
            read_access(reader, mnemonic, words, count, i, is_atomic);
        } else if (place == PLACE_PRIVATE && is_atomic) {
            add_step(reader, STEP_MFENCE);
        }
    }
}

static void read_instruction(struct reader *reader, const char *mnemonic, char *operands)
{
    struct assembly *found = &reader->found;
    if (read_flush(reader, mnemonic, operands)) {
        return;
    }
    found->pauses |= assembly_is(mnemonic, reader->repeated ? "@(nop|pause)" : "pause");
    found->reads_clock |= assembly_is(mnemonic, "rdtsc?(p)");
    reader->jumps |= assembly_is(mnemonic, "@(j*|loop*)");
    reader->computes |= !assembly_is(mnemonic, "[lms]fence");
    if (reader->byte_count > 0 || assembly_is(mnemonic, ".@(word|long|inst)")) {
        found->refusal = RAW_BYTES;
    } else if (assembly_is(mnemonic, "[ms]fence")) {
        add_step(reader, mnemonic[0] == 'm' ? STEP_MFENCE : STEP_SFENCE);
    } else if (assembly_is(mnemonic, "@(syscall|sysenter|int|call?(q))")) {
        found->refusal = "makes a call or a system call";
    } else if (assembly_is(mnemonic, "@(stos|lods|scas|xlat|?(v)maskmov|movdir64b)*") ||
               (assembly_is(mnemonic, "@(movs|cmps)?([bwldq])") &&
                strpbrk(operands, "%$") == NULL)) {
        found->refusal = TOUCHES;
    } else if (!assembly_is(mnemonic, "@(prefetch|nop|.)*")) {
        read_operands(reader, mnemonic, operands);
    }
}

static void read_statement(struct reader *reader, const char *text, char *statement)
{
    reader->end = (size_t)(statement - text) + strlen(statement);
    while (statement != NULL) {
        statement += strspn(statement, BLANKS);
        char *word = strsep(&statement, BLANKS);
        char *rest = statement != NULL ? statement : word + strlen(word);
        reader->start = reader->byte_count == 0 ? (size_t)(word - text) : reader->start;
        if (assembly_is(word, "lock")) {
            reader->locked = true;
        } else if (assembly_is(word, "rep?(e|z|ne|nz)")) {
            reader->repeated = true;
        } else if (assembly_is(word, ".byte")) {
            read_bytes(reader, rest);
            return;
        } else if (!assembly_is(word, "?(*:|xacquire|xrelease)")) {
            read_instruction(reader, word, trim(rest));
            reader->locked = reader->repeated = false;
            return;
        }
    }
}

/*
 * The loads are made before the text runs, and the stores after. Moves through one operand share a
 * copy, so two loads or two stores must not overlap in it.
 */
static bool can_follow(const struct assembly_step *first, const struct assembly_step *second)
{
    bool both_store = first->kind >= STEP_STORE && second->kind >= STEP_STORE;
    if (first->kind != STEP_LOAD && !both_store) {
        return false;
    }
    long distance = second->displacement - first->displacement;
    bool overlaps = distance < (long)first->bytes && -distance < (long)second->bytes;
    return first->operand != second->operand ||
           (second->kind != STEP_ATOMIC && labs(distance) <= MAX_MOVE_DISTANCE &&
            !(overlaps && (both_store || second->kind == STEP_LOAD)));
}

static const char *step_refusal(const struct reader *reader, const struct assembly_step *step)
{
    const struct assembly *found = &reader->found;
    if (step->operand == NO_OPERAND) {
        return "works out an address by itself";
    }
    if (reader->jumps) {
        return "has both a jump and an access to memory";
    }
    if (step->kind == STEP_FLUSH) {
        return NULL;
    }
    unsigned uses = 0;
    for (const struct assembly_step *other = found->steps; other < found->steps + found->step_count;
         other++) {
        if (other->kind > STEP_FLUSH && other < step && !can_follow(other, step)) {
            return "has accesses to memory that may depend on each other";
        }
        uses += other->kind > STEP_FLUSH && other->operand == step->operand;
    }
    return reader->mentions[step->operand] > uses ? "uses an address as a value too" : NULL;
}

struct assembly assembly_read(const char *text, const struct assembly_operands *operands)
{
    struct reader reader = {.operands = operands};
    char *copy = mem_strdup(text);
    for (char *at = copy; *at != '\0'; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    for (char *lines = copy; lines != NULL;) {
        char *line = strsep(&lines, "\n");
        line[strcspn(line, "#")] = '\0';
        while (line != NULL) {
            read_statement(&reader, copy, strsep(&line, ";"));
        }
    }
    free(copy);
    struct assembly *found = &reader.found;
    found->refusal = reader.byte_count > 0 ? RAW_BYTES : found->refusal;
    for (size_t i = 0; i < found->step_count && found->refusal == NULL; i++) {
        if (found->steps[i].kind >= STEP_FLUSH) {
            found->refusal = step_refusal(&reader, &found->steps[i]);
        }
    }
    return *found;
}
