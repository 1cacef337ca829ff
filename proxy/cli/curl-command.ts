/** The start of a curl command that goes through Wax, whatever NO_PROXY says, and trusts its CA. */
export function formatCurlCommand(address: string, caFile: string, platform = process.platform): string {
  if (platform !== 'win32') return `curl --proxy ${address} --noproxy "" --cacert "${caFile}"`;
  // In Windows PowerShell, `curl` is an alias of Invoke-WebRequest, and an empty argument is dropped. Schannel refuses
  // a certificate whose revocation it cannot check.
  return `curl.exe --proxy ${address} --noproxy invalid --cacert "${caFile}" --ssl-no-revoke`;
}
