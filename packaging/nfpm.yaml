# The Debian package. packaging/release sets the variables and stages the files.
name: bilevel
version: ${VERSION}
arch: ${ARCH}
section: graphics
priority: optional
maintainer: The bilevel authors
homepage: https://github.com/bilevel-codec/bilevel
license: MIT
description: |
  lossless compressor for black-and-white scans
  Compresses scanned TIFF, PDF, PNG, PBM and BMP files without changing a pixel,
  and converts between those formats.
umask: 0o022
contents:
  - {src: "${BINARY}", dst: /usr/bin/bilevel, expand: true}
  - {src: dist/stage/man/*.1.gz, dst: /usr/share/man/man1/}
  - {src: dist/stage/completions/bilevel.bash, dst: /usr/share/bash-completion/completions/bilevel}
  - {src: dist/stage/completions/bilevel.zsh, dst: /usr/share/zsh/vendor-completions/_bilevel}
  - {src: dist/stage/completions/bilevel.fish, dst: /usr/share/fish/vendor_completions.d/bilevel.fish}
  - {src: LICENSE, dst: /usr/share/doc/bilevel/copyright}
  - {src: README.md, dst: /usr/share/doc/bilevel/README.md}
  - {src: docs, dst: /usr/share/doc/bilevel/docs, type: tree}
