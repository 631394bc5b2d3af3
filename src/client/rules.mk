install: install-convert
install-convert:
	$(MKDIR_P) '$(DESTDIR)$(bindir)'
	$(INSTALL_SCRIPT) src/client/gkutm-convert '$(DESTDIR)$(bindir)/'

uninstall: uninstall-convert
uninstall-convert:
	rm -f '$(DESTDIR)$(bindir)/gkutm-convert'

.PHONY: install-convert uninstall-convert
