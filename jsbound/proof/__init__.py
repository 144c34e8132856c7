"""The certificate's writer; docs/certificate.md specifies the format. Internal."""
