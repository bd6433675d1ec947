/* Keeps the run's outputs off its inputs. A file is known by its device and inode, so no other
   spelling of its path, and no hard or symbolic link to it, gets past. */
#pragma once

/* From now on, each file that is read or noted is an input, and atomic_open refuses it. */
void protect_inputs(void);
/* For a file that is read only after the outputs have been checked. It need not exist. */
void note_input(const char *path);
/* For the folders in `parent` whose names have the prefix, and whose files the engine both reads
   and replaces. Only check_output refuses those. */
void note_input_folders(const char *parent, const char *prefix);
/* The name by which the file was read, or NULL if it is no input. */
const char *input_at(const char *path);

/* These come before the work, and exit with status 2, naming the option. They create nothing. */
/* The file must be one that can be written, and no input. */
void check_output(const char *option, const char *path);
/* For a folder that we or other programs fill with files and folders whose names have the prefix.
   It must be one that can be created and written, and nothing there may be an input. */
void check_output_folder(const char *option, const char *folder, const char *prefix);
