# Acknowledges the UART's receive interrupt before the FIFO is read, and not after. On a busy host
# the handler outlasts QEMU's receive timeout, and a byte that came meanwhile would never be read.
/ret = s3c24xx_serial_rx_irq(/ {
  N
  s/\(.*\)\n\(.*S3C64XX_UINTP.*\)/\2\n\1/
}
