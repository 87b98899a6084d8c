"""The MCP server, through which an assistant plays."""
