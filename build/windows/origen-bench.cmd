@echo off
rem The command line of the packed application: Electron, run as Node.
setlocal
set ELECTRON_RUN_AS_NODE=1
"%~dp0Origen Bench.exe" "%~dp0resources\app\dist\cli.js" %*
exit /b %ERRORLEVEL%
