<?xml version="1.0" encoding="utf-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-origen-bench-capture">
    <comment>Origen Bench capture</comment>
    <glob pattern="*.obcap"/>
  </mime-type>
</mime-info>
