--- Keeps the hints that Neovim draws equal to the server's.
local M = {}

local RETRY_MS = 20

---@param client vim.lsp.Client
---@return boolean
local function awaits_hints(client)
  return vim.iter(vim.tbl_values(client.requests)):any(function(request)
    return request.method == 'textDocument/inlayHint' and request.type == 'pending'
  end)
end

--- Neovim draws a line's hint once for each version of the text, from whichever answer comes first.
--- So the old hints are cleared, and only when no older answer is still on its way.
---@param client_id integer
function M.refresh(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if not client or client:is_stopped() then
    return
  end
  if awaits_hints(client) then
    vim.defer_fn(function()
      M.refresh(client_id)
    end, RETRY_MS)
    return
  end
  for buffer in pairs(client.attached_buffers) do
    if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
      vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end
end

--- The server needs the width of a tab to put hints in one column.
---@param buffer integer
function M.send_tab_size(buffer)
  for _, client in ipairs(vim.lsp.get_clients({ name = 'x10clocks', bufnr = buffer })) do
    local document = vim.lsp.util.make_text_document_params(buffer)
    client:notify('x10clocks/tabSize', { textDocument = document, tabSize = vim.bo[buffer].tabstop })
  end
end

return M
