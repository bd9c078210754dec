local M = {}

--- Makes a file of X10's library read-only, whatever its permissions are.
---@param client vim.lsp.Client
---@param buffer integer
function M.protect(client, buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request('x10clocks/isInLibrary', params, function(_, is_in_library)
    if is_in_library == true and vim.api.nvim_buf_is_valid(buffer) then
      vim.bo[buffer].readonly = true
    end
  end, buffer)
end

return M
