#include "client/output.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/messages.h"

#define MAX_DRAFTS 2
#define MAX_LINKS 40

static const char *volatile drafts[MAX_DRAFTS];

void remove_drafts(void)
{
    for (int i = 0; i < MAX_DRAFTS; i++)
        if (drafts[i] != NULL)
            unlink(drafts[i]);
}

/* Puts `draft` into the place of `former`. NULL stands for a free place. */
static void replace_draft(const char *former, const char *draft)
{
    drafts[drafts[0] == former ? 0 : 1] = draft;
}

bool are_same_file(const char *a, const char *b)
{
    struct stat one, other;

    return a != NULL && b != NULL && stat(a, &one) == 0 && stat(b, &other) == 0 &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

static _Noreturn void fail_to_write(const Output *output)
{
    /* The reader of a pipe, such as head, has seen enough. */
    if (errno == EPIPE)
        exit(1);
    fail("cannot write %s: %s", output->path != NULL ? output->path : "standard output",
         strerror(errno));
}

/* The path of another file in the same directory. */
static char *beside(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');

    return text_of("%.*s%s", slash != NULL ? (int)(slash - path) + 1 : 0, path, name);
}

/* A link stays, and its target is replaced. Unlike realpath, this finds one that does not exist
 * yet. */
static void follow_links(Output *output)
{
    char target[PATH_MAX];
    ssize_t length;

    for (int links = 0; (length = readlink(output->path, target, sizeof target - 1)) > 0; links++) {
        if (links == MAX_LINKS) {
            errno = ELOOP;
            fail_to_write(output);
        }
        target[length] = '\0';
        output->path = beside(target[0] == '/' ? "" : output->path, target);
    }
}

static mode_t mode_of_new_file(void)
{
    mode_t mask = umask(0);

    umask(mask);
    return 0666 & ~mask;
}

void prepare_output(const char *path, Output *output)
{
    struct stat facts;

    if (path == NULL || strcmp(path, "-") == 0) {
        *output = (Output){.stream = stdout};
        return;
    }
    bool exists = stat(path, &facts) == 0;

    *output = (Output){.path = path};
    if (exists && S_ISDIR(facts.st_mode))
        fail("%s is a directory", path);
    /* These names may lead to a file, but they mean the descriptor. */
    if ((exists && !S_ISREG(facts.st_mode)) || strncmp(path, "/dev/std", 8) == 0 ||
        strncmp(path, "/dev/fd/", 8) == 0)
        return;
    follow_links(output);
    if (exists && access(output->path, W_OK) != 0)
        fail_to_write(output);
    output->draft = beside(output->path, ".gkutm-convert.XXXXXX");

    int descriptor = mkstemp(output->draft);

    if (descriptor < 0)
        fail_to_write(output);
    replace_draft(NULL, output->draft);
    /* Some file systems have no modes, which is no reason to fail. */
    (void)fchmod(descriptor, exists ? facts.st_mode & 07777 : mode_of_new_file());
    output->stream = fdopen(descriptor, "wb");
    if (output->stream == NULL)
        fail_to_write(output);
}

void write_output(Output *output, const char *bytes, size_t count)
{
    if (output->stream == NULL)
        output->stream = fopen(output->path, "wb");
    if (output->stream == NULL || fwrite(bytes, 1, count, output->stream) != count)
        fail_to_write(output);
}

void finish_output(Output *output)
{
    if ((output->stream != NULL && fclose(output->stream) != 0) ||
        (output->draft != NULL && rename(output->draft, output->path) != 0))
        fail_to_write(output);
    if (output->draft != NULL)
        replace_draft(output->draft, NULL);
}
