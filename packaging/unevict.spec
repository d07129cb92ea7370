# SPDX-License-Identifier: GPL-2.0-only
# `make rpm` packs the checkout into the source tarball and builds this.

Name:           unevict
Version:        0.1.0
Release:        1%{?dist}
Summary:        Tools and patches against VRAM oversubscription stutter
License:        GPL-2.0-only
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  bpftool
BuildRequires:  clang
BuildRequires:  gcc
BuildRequires:  inih-devel
BuildRequires:  json-c-devel
BuildRequires:  libbpf-devel
BuildRequires:  libcap-devel
BuildRequires:  libdrm-devel
BuildRequires:  make
BuildRequires:  ncurses-devel
BuildRequires:  pkgconf-pkg-config
BuildRequires:  sqlite-devel
BuildRequires:  systemd-devel
Suggests:       bash-completion

# There is no changelog to take a date from.
%global source_date_epoch_from_changelog 0

%description
vramtrace shows which processes' buffers move in and out of video memory, and
why. vramctl shows budgets and sets limits and protection. vramload plays
memory scenarios against an amdgpu device.

The patches for Linux and Mesa are in %{_datadir}/%{name}/patches. Installing
this package changes neither.

%prep
%autosetup

# A newer compiler's warning should not keep anyone from installing.
%build
%set_build_flags
%make_build WERROR=

# The same flags, or make would compile everything again.
%install
%set_build_flags
%make_install WERROR= PREFIX=%{_prefix}

%files
%license LICENSE
%{_bindir}/vram*
%{_datadir}/%{name}/
%{_datadir}/bash-completion/completions/vram*
%{_docdir}/%{name}/
%{_mandir}/man1/vram*
%{_prefix}/lib/systemd/*/*
