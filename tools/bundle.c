/* Prints the C definition of bundled_files (base/bundled.h) for the files named as arguments. */
#include <stdbool.h>
#include <stdio.h>

static bool print_bytes(int number, const char *path) {
  FILE *const stream = fopen(path, "rb");
  if (!stream) return false;
  printf("static const unsigned char file%d[] = {", number);
  for (int byte; (byte = getc(stream)) != EOF;) printf("%d,%s", byte, byte == '\n' ? "\n" : "");
  puts("0};");
  const bool read = !ferror(stream);
  return fclose(stream) == 0 && read;
}

int main(int count, char **paths) {
  puts("#include \"base/bundled.h\"");
  for (int i = 1; i < count; i++)
    if (!print_bytes(i, paths[i])) {
      perror(paths[i]);
      return 1;
    }
  puts("const BundledFile bundled_files[] = {");
  for (int i = 1; i < count; i++)
    printf("{\"%s\", (const char *)file%d, sizeof file%d - 1},\n", paths[i], i, i);
  printf("};\nconst int bundled_file_count = %d;\n", count - 1);
  return fflush(stdout) != 0 || ferror(stdout);
}
