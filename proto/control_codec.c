#include "proto/control_codec.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/control.pb-c.h"

static void pack(const ProtobufCMessage *message, struct buffer *body)
{
    body->size = 0;
    protobuf_c_message_pack(message,
                            buffer_extend(body, protobuf_c_message_get_packed_size(message)));
}

/* The result points into `text`. */
static ProtobufCBinaryData text_to_wire(const char *text)
{
    return (ProtobufCBinaryData){strlen(text), (uint8_t *)text};
}

static char *text_from_wire(struct arena *arena, ProtobufCBinaryData wire)
{
    char *text = memset(arena_alloc(arena, wire.len + 1), 0, wire.len + 1);
    return wire.len > 0 ? memcpy(text, wire.data, wire.len) : text;
}

static bool decode_id(uint64_t wire_id, unsigned *id, struct error *error)
{
    *id = (unsigned)wire_id;
    return wire_id < SWITCH_ID || error_set(error, "no node has the id %" PRIu64, wire_id);
}

static ProtobufCBinaryData secret_to_wire(const struct secret *secret)
{
    return (ProtobufCBinaryData){SECRET_BYTES, (uint8_t *)secret->bytes};
}

static bool secret_from_wire(ProtobufCBinaryData wire, struct secret *secret, struct error *error)
{
    if (wire.len != SECRET_BYTES) {
        return error_set(error, "a nonce or proof has %d bytes, not %zu", SECRET_BYTES, wire.len);
    }
    memcpy(secret->bytes, wire.data, SECRET_BYTES);
    return true;
}

void secret_encode(const struct secret *secret, struct buffer *body)
{
    Control__Secret wire = CONTROL__SECRET__INIT;
    wire.bytes = secret_to_wire(secret);
    pack(&wire.base, body);
}

bool secret_decode(struct arena *arena, const struct packet *packet, struct secret *secret,
                   struct error *error)
{
    const Control__Secret *wire = arena_unpack(arena, &control__secret__descriptor, packet, error);
    return wire != NULL && secret_from_wire(wire->bytes, secret, error);
}

void hello_encode(const struct hello *hello, struct buffer *body)
{
    Control__Hello wire = CONTROL__HELLO__INIT;
    wire.version = hello->version;
    wire.observer = hello->observer;
    wire.id = hello->id;
    wire.any_id = hello->any_id;
    wire.pid = hello->pid;
    wire.host = text_to_wire(hello->host.text);
    wire.program_hash = hello->program_hash;
    if (hello->has_token) {
        wire.nonce = secret_to_wire(&hello->nonce);
    }
    pack(&wire.base, body);
}

bool hello_decode(struct arena *arena, const struct packet *packet, struct hello *hello,
                  struct error *error)
{
    const Control__Hello *wire = arena_unpack(arena, &control__hello__descriptor, packet, error);
    if (wire == NULL) {
        return false;
    }
    if (wire->version != WIRE_VERSION) {
        return error_set(error, "the switch speaks wire version %d, not %" PRIu64, WIRE_VERSION,
                         wire->version);
    }
    *hello = (struct hello){
        .version = wire->version,
        .observer = wire->observer,
        .any_id = wire->any_id,
        .pid = wire->pid,
        .host = host_name_of(text_from_wire(arena, wire->host)),
        .program_hash = wire->program_hash,
        .has_token = wire->nonce.len > 0,
    };
    return decode_id(wire->id, &hello->id, error) &&
           (!hello->has_token || secret_from_wire(wire->nonce, &hello->nonce, error));
}

/* The key and the origin must outlast the result. */
static Control__Setting *encode_setting(struct arena *arena, const char *key, const char *value,
                                        const char *origin)
{
    Control__Setting *wire = arena_alloc(arena, sizeof *wire);
    control__setting__init(wire);
    wire->key = text_to_wire(key);
    wire->value = text_to_wire(value);
    wire->value.data = memcpy(arena_alloc(arena, wire->value.len), value, wire->value.len);
    wire->origin = text_to_wire(origin);
    return wire;
}

void welcome_encode(struct arena *arena, const struct welcome *welcome, struct buffer *body)
{
    arena_reset(arena);
    Control__Welcome wire = CONTROL__WELCOME__INIT;
    wire.generation = welcome->generation;
    wire.dir = text_to_wire(welcome->dir != NULL ? welcome->dir : "");
    wire.id = welcome->id;

    wire.n_config = config_key_count();
    wire.config = arena_alloc(arena, wire.n_config * sizeof(Control__Setting *));
    for (size_t i = 0; i < wire.n_config; i++) {
        struct buffer value = {0};
        config_key_value(&welcome->config, i, &value);
        wire.config[i] = encode_setting(arena, config_key_name(i), buffer_text(&value), "");
        buffer_free(&value);
    }

    wire.n_properties = welcome->properties.count;
    wire.properties = arena_alloc(arena, wire.n_properties * sizeof(Control__Setting *));
    for (size_t i = 0; i < wire.n_properties; i++) {
        const struct property *item = &welcome->properties.items[i];
        wire.properties[i] = encode_setting(arena, item->key, item->value, item->origin);
    }
    pack(&wire.base, body);
}

bool welcome_decode(struct arena *arena, const struct packet *packet, struct welcome *welcome,
                    struct error *error)
{
    *welcome = (struct welcome){0};
    const Control__Welcome *wire =
        arena_unpack(arena, &control__welcome__descriptor, packet, error);
    if (wire == NULL) {
        return false;
    }
    if (wire->generation > MAX_GENERATION) {
        return error_set(error, "generation %" PRIu64 " is past the last", wire->generation);
    }
    welcome->generation = (unsigned)wire->generation;
    welcome->dir = mem_strdup(text_from_wire(arena, wire->dir));
    for (size_t i = 0; i < wire->n_properties; i++) {
        const Control__Setting *item = wire->properties[i];
        properties_set(&welcome->properties, text_from_wire(arena, item->key),
                       text_from_wire(arena, item->value), text_from_wire(arena, item->origin));
    }
    config_defaults(&welcome->config);
    for (size_t i = 0; i < wire->n_config; i++) {
        if (!config_set(&welcome->config, text_from_wire(arena, wire->config[i]->key),
                        text_from_wire(arena, wire->config[i]->value), error)) {
            return false;
        }
    }
    return decode_id(wire->id, &welcome->id, error) && config_validate(&welcome->config, error);
}

void welcome_free(struct welcome *welcome)
{
    properties_free(&welcome->properties);
    free(welcome->dir);
    welcome->dir = NULL;
}

void text_packet_encode(const char *text, struct buffer *body)
{
    Control__Text wire = CONTROL__TEXT__INIT;
    wire.text = text_to_wire(text);
    pack(&wire.base, body);
}

const char *text_packet_decode(struct arena *arena, const struct packet *packet,
                               struct error *error)
{
    const Control__Text *wire = arena_unpack(arena, &control__text__descriptor, packet, error);
    return wire == NULL ? NULL : text_from_wire(arena, wire->text);
}

void exit_report_encode(struct exit_report report, struct buffer *body)
{
    Control__ExitReport wire = CONTROL__EXIT_REPORT__INIT;
    wire.id = report.id;
    wire.pid = report.pid;
    pack(&wire.base, body);
}

bool exit_report_decode(struct arena *arena, const struct packet *packet,
                        struct exit_report *report, struct error *error)
{
    const Control__ExitReport *wire =
        arena_unpack(arena, &control__exit_report__descriptor, packet, error);
    if (wire == NULL) {
        return false;
    }
    report->pid = wire->pid;
    return decode_id(wire->id, &report->id, error);
}
