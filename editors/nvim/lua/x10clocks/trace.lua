--- Runs the buffer's program and puts its trace in the quickfix list.
local M = {}

M.SEMANTICS = { 'strict', 'x10' }

---@param message string
---@param level integer
local function tell(message, level)
  vim.notify('x10clocks: ' .. message, level)
end

---@param run table the answer to `x10clocks/run`
---@param buffer integer
---@param encoding string
local function fill_list(run, buffer, encoding)
  local lines = vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
  local items, first_fault = {}, nil
  if run.omitted > 0 then
    items[1] = { text = ('%d earlier steps are left out'):format(run.omitted) }
  end
  for _, step in ipairs(run.trace) do
    local start = step.range.start
    local phases = step.phases == '' and '' or (' [%s]'):format(step.phases)
    -- A step in another file has its URI.
    local line = not step.uri and lines[start.line + 1]
    items[#items + 1] = {
      bufnr = step.uri and vim.uri_to_bufnr(step.uri) or buffer,
      lnum = start.line + 1,
      col = (line and vim.str_byteindex(line, encoding, start.character, false) or start.character) + 1,
      text = ('%s %s: %s%s'):format(step.activity, step.rule, step.text, phases),
      type = step.isFault and 'E' or nil,
    }
    first_fault = first_fault or (step.isFault and #items or nil)
  end
  vim.fn.setqflist({}, ' ', { title = 'x10clocks: ' .. run.verdict, items = items })
  vim.fn.setqflist({}, 'a', { idx = first_fault or 1 })
end

---@param arguments string[] a rule set, a seed, both or neither
---@param buffer? integer the current one by default
---@param method? string in X10, the method to run; by default the one at the cursor
function M.show(arguments, buffer, method)
  buffer = buffer or vim.api.nvim_get_current_buf()
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) }, method = method }
  for _, argument in ipairs(arguments) do
    if vim.list_contains(M.SEMANTICS, argument) then
      params.semantics = argument
    elseif argument:match('^%d+$') and #argument < 15 then
      params.seed = tonumber(argument)
    else
      return tell(('expected strict, x10 or a seed, not %q'):format(argument), vim.log.levels.WARN)
    end
  end
  local client = vim.lsp.get_clients({ name = 'x10clocks', bufnr = buffer })[1]
  if not client then
    return tell('the server is not attached to this buffer; see :checkhealth x10clocks', vim.log.levels.WARN)
  end
  if buffer == vim.api.nvim_get_current_buf() then
    params.position = vim.lsp.util.make_position_params(0, client.offset_encoding).position
  end
  client:request('x10clocks/run', params, function(failure, run)
    if failure or not run then
      return tell(failure and failure.message or 'the server does not check this buffer', vim.log.levels.WARN)
    end
    if vim.api.nvim_buf_is_loaded(buffer) then
      fill_list(run, buffer, client.offset_encoding)
      vim.cmd('botright copen')
      tell(('%s: %s'):format(run.verdict, run.message), vim.log.levels.INFO)
    end
  end, buffer)
end

return M
