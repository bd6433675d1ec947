#include "report/catalogue.h"

#include "base/json.h"
#include "litmus/models/reference.h"
#include "litmus/read/inputs.h"
#include "verify/job.h"

#include <string.h>

/* A pitfall's first line is "// Fails: PROPERTY OPTIONS". */
static const char *failure_of(const Protocol *protocol) {
  static const char prefix[] = "// Fails: ";
  const char *const text = protocol->sources.items[0]->text;
  return starts_with(text, prefix)
             ? substring(text + strlen(prefix), strcspn(text, "\n") - strlen(prefix))
             : NULL;
}

static void print_protocol(const Protocol *protocol) {
  printf("  %-24s %s\n", protocol->name, protocol->title);
  if (failure_of(protocol)) {
    printf("  %-24s   fails %s\n", "", failure_of(protocol));
    return;
  }
  printf("  %-24s   claims %s%s\n", "", join(&protocol->claims, ", "),
         protocol->memory_model ? format("; memory model %s", model_names(protocol)) : "");
  EACH_ITEM (const Parameter *, parameter, protocol->parameters)
    printf("  %-24s   --%s N: %s (default %d)\n", "", parameter->name, parameter->help,
           parameter->standard);
}

static json_t *protocol_json(const Protocol *protocol) {
  json_t *const parameters = checked_json(json_object());
  EACH_ITEM (const Parameter *, parameter, protocol->parameters)
    set_json(parameters, parameter->name, json_integer(parameter->standard));
  return json_pack("{s:s, s:s, s:o, s:s*, s:o, s:s*}", "name", protocol->name, "title",
                   protocol->title, "claims", strings_json(&protocol->claims), "memory_model",
                   protocol->memory_model, "parameters", parameters, "fails", failure_of(protocol));
}

void print_catalogue(OutputStyle style) {
  const Strings models = reference_model_names();
  if (style.json) {
    json_t *const all = checked_json(json_pack("{s:i, s:[], s:[], s:o}", "format", 1, "protocols",
                                               "pitfalls", "memory_models", strings_json(&models)));
    EACH (pitfalls, 2) {
      const Strings names = bundled_names(pitfalls);
      EACH (i, names.count)
        append_json(json_object_get(all, pitfalls ? "pitfalls" : "protocols"),
                    protocol_json(load_protocol(names.items[i])));
    }
    print_json(all);
    return;
  }
  EACH (pitfalls, 2) {
    const Strings names = bundled_names(pitfalls);
    puts(pitfalls ? "\nPitfalls (readings and seeded faults that fail):" : "Protocols:");
    EACH (i, names.count) print_protocol(load_protocol(names.items[i]));
  }
  printf("\nMemory models: %s\n", join(&models, ", "));
}

void print_litmus_catalogue(void) {
  const Strings models = reference_model_names();
  puts("Reference models:");
  EACH_ITEM (const char *, model, models)
    printf("  %-5s %s\n", model, reference_model(model)->summary);
  static const char *const sets[] = {"suite", "programs"};
  EACH (set, COUNT_OF(sets)) {
    const Strings names = bundled_litmus_names(sets[set]);
    printf("Tests in %s:\n", sets[set]);
    EACH (i, names.count) printf("  %s\n", names.items[i]);
  }
}
