/* INI files. A refusal names the file, and what is accepted reads back exactly. */
#include "libnode/config/ini_file.h"
#include "tests/fuzz/target.h"

static void assert_reads_back(const struct config *config)
{
    struct buffer first = {0};
    struct buffer second = {0};
    struct config copy = *config;
    struct error error;
    config_format_ini(config, &first);
    ASSERT(config_parse_ini(&copy, "copy", first.bytes, first.size, &error));
    config_format_ini(&copy, &second);
    ASSERT(strcmp(buffer_text(&first), buffer_text(&second)) == 0);
    buffer_free(&first);
    buffer_free(&second);
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    struct config config;
    struct error error = {""};
    config_defaults(&config);
    if (!config_parse_ini(&config, "input", bytes, size, &error)) {
        ASSERT(strncmp(error.text, "input", strlen("input")) == 0);
        return;
    }
    assert_reads_back(&config);
    ASSERT(config_validate(&config, &error) || error.text[0] != '\0');
}

void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    static const char TYPED[] = "\xef\xbb\xbf[Run]\r\nkill = cn1@REPL:3, random@1.5 us ; soon\r\n"
                                "restart: \"cn1@1e3ns\"\r\n[fabric]\nbandwidth = 1.5 GB/s\n";
    static const uint16_t WIDE[] = u"\ufeff[core]\r\nipc=2.5\r\n# \U0001f600\r\n";
    emit(TYPED, sizeof TYPED - 1);
    emit(WIDE, sizeof WIDE - sizeof WIDE[0]);

    struct config config;
    config_defaults(&config);
    for (size_t i = 0; i < config_key_count(); i++) {
        const char *key = config_key_name(i);
        int section = (int)strcspn(key, ".");
        struct buffer text = {0};
        buffer_printf(&text, "[%.*s]\n%s = ", section, key, key + section + 1);
        config_key_value(&config, i, &text);
        emit(text.bytes, text.size);
        buffer_free(&text);
    }
}
