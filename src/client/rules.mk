# gkutm-convert. It needs libpq, and none of the server's headers or libraries.
CLIENT_SOURCES = $(wildcard src/client/*.c)

all: build/gkutm-convert
build/gkutm-convert: $(CLIENT_SOURCES) $(wildcard src/client/*.h)
	mkdir -p build
	$(CC) $(filter-out -MMD -MP,$(CFLAGS)) $(CPPFLAGS) -D_GNU_SOURCE -I$(libpq_srcdir) $(CLIENT_SOURCES) \
		$(LDFLAGS) $(LDFLAGS_EX) $(libpq) -o $@

install: install-convert
install-convert: build/gkutm-convert
	$(MKDIR_P) '$(DESTDIR)$(bindir)' '$(DESTDIR)$(mandir)/man1'
	$(INSTALL_PROGRAM) build/gkutm-convert '$(DESTDIR)$(bindir)/'
	$(INSTALL_DATA) src/client/gkutm-convert.1 '$(DESTDIR)$(mandir)/man1/'

uninstall: uninstall-convert
uninstall-convert:
	rm -f '$(DESTDIR)$(bindir)/gkutm-convert' '$(DESTDIR)$(mandir)/man1/gkutm-convert.1'

.PHONY: install-convert uninstall-convert
